import errno
import json
import math
import os
import subprocess
import sys
from dataclasses import fields as members_of
from pathlib import Path

import pytest

from solver_core.domain.options import Options
from solver_core.domain.problems import InputError
from solver_core.files.project.migrations import VERSION
from solver_core.files.project.project_file import ChangedOnDisk, load_project, save_project
from solver_core.horizon.closing import close_period, reopen_period
from solver_core.horizon.project import Project
from solver_core.tables import edits, fields
from tests.plants import random_tables
from tests.projects import closed, planned, shop_tables

VERSION_1 = Path(__file__).parents[1] / "released" / "4b2995e" / "every-part.lotwise"


@pytest.fixture
def path(tmp_path):
    path = tmp_path / "plant.lotwise"
    path.write_bytes(VERSION_1.read_bytes())
    return path


def edit(path, change):
    """As another program would: without the checksum."""
    stored = json.loads(path.read_bytes())
    del stored["checksum"]
    change(stored, stored["project"])
    path.write_text(json.dumps(stored), encoding="utf-8")


def refusal(path):
    before = path.read_bytes()
    with pytest.raises(InputError) as error:
        load_project(path)
    assert path.read_bytes() == before
    return str(error.value)


def test_a_version_1_file_opens_with_every_part():
    project, _ = load_project(VERSION_1)
    later = "aliases", "counts"
    assert all(getattr(project, one.name) for one in members_of(Project) if one.name not in later)
    assert [one.booking.cost for one in project.closed] == [242, 41, 154, 123]
    assert (project.current_period, project.cost_so_far, project.stale) == ("T5", 560, False)
    assert project.inputs.firm == {"Bolt": 120}
    assert (project.result.status, project.result.forecast_cost) == ("best-effort", 1363)
    assert project.result.shortfalls[0].quantity == 49
    assert project.variant("More overtime").result.guaranteed_cost == 1354
    assert "lots" in project.variant("Typo").check()[1][0].message


def test_a_version_1_file_can_be_worked_on():
    project, _ = load_project(VERSION_1)
    assert close_period(project, project.draft).replanned().result.plant.periods == ("T6", "T7")
    assert reopen_period(project).result.plant.periods[0] == "T4"


def test_stored_names_stay_as_released(path):
    def names(value, at=""):
        if isinstance(value, list):
            return set().union(*(names(one, at) for one in value))
        if not isinstance(value, dict):
            return {f"{at}: {value}"} if at.endswith(".columns") else set()
        return {at}.union(*({f"{at}.{key}"} | names(value[key], f"{at}.{key}") for key in value))

    save_project(path, load_project(path)[0])
    saved = json.loads(path.read_bytes())
    assert saved["version"] == VERSION > 1
    released = json.loads(VERSION_1.read_bytes())
    del released["project"]["history"]  # it moves into the History sheet
    assert names(released) <= names(saved)


@pytest.mark.parametrize("options", [Options(calm=False), Options(patience=math.inf)])
def test_options_come_back_as_they_were(path, options):
    save_project(path, Project(options=options))
    assert load_project(path)[0].options == options


def test_a_plan_for_periods_that_its_tables_lack_is_refused(path):
    edit(path, lambda _, project: project["closed"][3]["plan"].update(periods=99))
    assert "periods that its tables lack" in refusal(path)


def test_saving_loses_no_part(path):
    project, _ = load_project(path)
    save_project(path, project)
    assert load_project(path)[0] == project


@pytest.mark.parametrize("model", ["CLSP", "DLSP"])
def test_a_plan_comes_back_without_solving(path, model):
    project = closed(planned(random_tables(3, model)))
    result = project.solve()
    save_project(path, project.accept(result))
    loaded = load_project(path)[0]
    assert loaded == project.accept(result)
    for name in ("status", "plan", "guaranteed_cost", "forecast_cost", "gap", "cost_so_far"):
        assert getattr(loaded.result, name) == getattr(result, name)


def test_a_stale_plan_stays_stale_and_keeps_its_own_data(path):
    project = planned(shop_tables())
    save_project(path, project.with_tables(edits.delete_rows(project.tables, fields.PRODUCTS, [0])))
    loaded = load_project(path)[0]
    assert loaded.stale
    assert loaded.result.guaranteed_cost == project.result.guaranteed_cost


def test_wrong_cells_and_odd_names_are_saved_whole(path):
    cells = {(0, 0): "=Ä\n\ud83d", (0, 1): "lots", (1, 0): 7.0, (1, 2): -0.1 - 0.2, (3, 1): 1e-300}
    for project in (Project(), Project(edits.set_cells(shop_tables(), fields.DEMAND, cells))):
        save_project(path, project)
        assert load_project(path)[0] == project
    save_project(path, Project(edits.set_cells(shop_tables(), fields.DEMAND, {(0, 1): math.inf})))
    assert load_project(path)[0].check()[0] is None


def test_columns_are_read_by_label(path):
    def rearrange(_, project):
        for tables in project["table_sets"]:
            sheet = tables["sheets"]["Machines"]
            for row in (sheet["columns"], *sheet["rows"]):
                row[:] = row[2::-1]

    edit(path, rearrange)
    assert load_project(path)[0] == load_project(VERSION_1)[0]


def test_a_guarantee_is_proven_again_on_loading(path):
    save_project(path, planned(shop_tables()))
    edit(path, lambda _, project: project["plan"]["lots"]["rows"].pop())
    result = load_project(path)[0].result
    assert (result.status, result.guaranteed_cost) == ("best-effort", None)


@pytest.mark.parametrize(
    "change",
    [
        lambda stored, _: stored.update(version=VERSION + 1, project="anything"),
        lambda _, project: project["table_sets"][0]["sheets"].update(Tools={}),
        lambda _, project: project["pins"]["columns"].append("colour"),
        lambda stored, _: stored.update(signature=""),
        lambda _, project: project.update(budgets=[]),
        lambda _, project: project["options"].update(colour="red"),
        lambda _, project: project["plan"].update(colour="red"),
        lambda _, project: project["plan"]["opening"].update(colour="red"),
        lambda _, project: project["closed"][0].update(colour="red"),
        lambda _, project: project["closed"][0]["products"]["columns"].append("colour"),
        lambda _, project: project["table_sets"][0].update(colour="red"),
    ],
)
def test_a_newer_file_is_refused(path, change):
    edit(path, change)
    assert "newer Lotwise" in refusal(path)


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: b"",
        lambda data: data[: len(data) // 2],
        lambda data: data.replace(b"560.0", b"561.0"),
        lambda data: b"\x80\x04" + data,
        lambda data: b"[1, 2]",
        lambda data: b"[" * 100_000,
    ],
)
def test_a_damaged_file_is_refused(path, damage):
    path.write_bytes(damage(path.read_bytes()))
    assert "damaged" in refusal(path)


def test_any_part_of_the_wrong_type_is_refused(path):
    stored = json.loads(path.read_bytes())["project"]
    for where, keys in [
        (lambda project: project, stored),
        (lambda project: project["plan"], stored["plan"]),
        (lambda project: project["closed"][3], stored["closed"][3]),
    ]:
        for key in keys:
            path.write_bytes(VERSION_1.read_bytes())
            edit(path, lambda _, project, at=where, key=key: at(project).update({key: [[1]]}))
            assert "damaged" in refusal(path)


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nothing\.lotwise' cannot be read"):
        load_project(tmp_path / "nothing.lotwise")


def test_someone_elses_save_is_not_overwritten(path):
    mine, stamp = load_project(path)
    stamp = save_project(path, mine.without_variant("Typo"), stamp)
    save_project(path, Project(shop_tables()))
    with pytest.raises(ChangedOnDisk):
        save_project(path, mine, stamp)
    assert load_project(path)[0] == Project(shop_tables())


def test_a_full_disk_leaves_the_old_file(path, monkeypatch):
    def full(_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="disk is full"):
        save_project(path, Project())
    assert path.read_bytes() == VERSION_1.read_bytes()
    assert [one for one in path.parent.iterdir() if one.suffix != ".lock"] == [path]


def test_a_kill_during_a_save_leaves_the_old_file(path):
    script = (
        "import os, sys, time\n"
        "from solver_core.files.project.project_file import save_project\n"
        "from solver_core.horizon.project import Project\n"
        "os.fsync = lambda _: (print('writing', flush=True), time.sleep(60))\n"
        "save_project(sys.argv[1], Project())\n"
    )
    with subprocess.Popen([sys.executable, "-c", script, path], stdout=subprocess.PIPE) as saving:
        assert saving.stdout.readline().strip() == b"writing"
        saving.kill()
    assert path.read_bytes() == VERSION_1.read_bytes()
    assert list(path.parent.glob("*.tmp"))
    save_project(path, Project())
    assert not list(path.parent.glob("*.tmp"))
    assert load_project(path)[0] == Project()
