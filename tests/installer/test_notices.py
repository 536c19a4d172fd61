import runpy
from pathlib import Path
from types import SimpleNamespace

import pytest

INSTALLER = Path(__file__).parents[2] / "installer"


@pytest.mark.parametrize(
    ("library", "has_intel"),
    [(r"pyscipopt.libs\libifcoremd-0f99.dll", True), ("pyscipopt.libs/libgfortran.so.5", False)],
)
def test_a_bundle_with_intels_libraries_has_their_notices(
    tmp_path, monkeypatch, library, has_intel
):
    licence = tmp_path / "any.dist-info" / "LICENSE.txt"
    licence.parent.mkdir()
    licence.write_text("---\nkey: any\n---\nThe terms.")
    file = SimpleNamespace(parts=licence.parts[-2:], locate=lambda: licence)
    package = SimpleNamespace(version="1", files=[file], locate_file=lambda _: licence)
    notices = runpy.run_path(str(INSTALLER / "notices.py"))
    monkeypatch.setattr(notices["metadata"], "distribution", lambda _: package)
    monkeypatch.setattr(notices["metadata"], "packages_distributions", dict)
    monkeypatch.setitem(notices["write_notices"].__globals__, "_python", lambda _: "")
    notices["write_notices"](tmp_path, [], [(library, "", "EXTENSION")])
    text = (tmp_path / "THIRD-PARTY-NOTICES.txt").read_text("utf-8")
    assert "SCIP" in text
    assert [name in text for name in ("oneMKL", "OpenMP", "Fortran")] == [has_intel] * 3
    for name in ("issl-2022.txt", "intel-cmplr-lic-rt/LICENSE.txt"):
        assert (tmp_path / "licences" / name).exists() == has_intel
