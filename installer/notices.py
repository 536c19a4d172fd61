"""Writes the bundle's third-party notices, from what went into it."""

import re
import shutil
import subprocess
import sys
import sysconfig
from importlib import metadata
from pathlib import Path

# Compiled into wheels that carry no notice for them: name, owner, licences, source.
# The licences are keys of ScanCode's database, which supplies their texts.
EMBEDDED = (
    ("SCIP", "Zuse Institute Berlin", "apache-2.0", "https://github.com/scipopt/scip"),
    ("SoPlex", "Zuse Institute Berlin", "apache-2.0", "https://github.com/scipopt/soplex"),
    ("Ipopt", "IBM Corporation and others", "epl-2.0", "https://github.com/coin-or/Ipopt"),
    (
        "MUMPS",
        "CERFACS, CNRS, ENS Lyon, INP Toulouse, Inria, Mumps Technologies, University of Bordeaux",
        "cecill-c-en",
        "https://mumps-solver.org",
    ),
    (
        "METIS",
        "Regents of the University of Minnesota",
        "apache-2.0",
        "https://github.com/KarypisLab/METIS",
    ),
    ("CppAD", "Bradley M. Bell", "epl-1.0", "https://github.com/coin-or/CppAD"),
    ("nauty", "Brendan McKay and others", "apache-2.0", "https://pallini.di.uniroma1.it"),
    ("sassy", "Markus Anders", "mit", "https://github.com/markusa4/sassy"),
    ("AMPL/MP", "AMPL Optimization Inc", "standard-ml-nj", "https://github.com/ampl/mp"),
    ("{fmt}", "Victor Zverovich", "bsd-simplified", "https://github.com/fmtlib/fmt"),
    ("TinyCThread", "Marcus Geelnard, Evan Nemerson", "zlib", "https://tinycthread.github.io"),
    ("zlib", "Jean-loup Gailly and Mark Adler", "zlib", "https://zlib.net"),
    (
        "BLAS and LAPACK",
        "The OpenBLAS Project; the University of Tennessee and others",
        "bsd-new",
        "https://www.netlib.org/lapack",
    ),
    (
        "The GCC run-time libraries",
        "Free Software Foundation",
        "gpl-3.0 gcc-exception-3.1 lgpl-2.1",
        "https://gcc.gnu.org",
    ),
    (
        "Qt, PySide6 and Shiboken6",
        "The Qt Company Ltd. and other contributors",
        "lgpl-3.0 gpl-3.0",
        "https://download.qt.io/official_releases",
    ),
    ("ICU", "Unicode, Inc. and others", "unicode", "https://icu.unicode.org"),
)
# PySCIPOpt's Windows wheel links oneMKL into Ipopt, and brings Intel's compiler libraries.
INTEL_LIBRARY = re.compile(r"libifcore|libiomp5|libmmd|svml_disp|mkl_")
INTEL_MKL = (
    "Intel oneAPI Math Kernel Library (oneMKL)",
    "Intel Corporation",
    "issl-2022",
    "https://www.intel.com/content/www/us/en/developer/tools/oneapi/onemkl.html",
)
INTEL_LICENCE = "intel-cmplr-lic-rt"  # the package in which Intel publishes those libraries' terms
INTEL_RUNTIME = f"""\
Intel's Fortran, OpenMP and mathematics run-time libraries
  Copyright Intel Corporation
  Licence: Intel End User License Agreement for Developer Tools, in {INTEL_LICENCE}/
"""
PREFACE = """\
Lotwise itself is under the MIT licence: see LICENSE.txt.

Lotwise includes the software below, unchanged. The licences' texts are in the folder `licences`.
Qt is used under the LGPL, version 3: its libraries are separate files in `_internal/PySide6`, and
you may replace them with other builds. Qt's own third-party code is listed at
https://doc.qt.io/qt-6/licenses-used-in-qt.html.
"""
LICENCE_FILE = re.compile(r"licen[cs]e|copying|notice|\.cdx\.json$", re.IGNORECASE)


def write_notices(bundle, modules, binaries):
    folder = bundle / "licences"
    folder.mkdir()
    sections = [
        PREFACE,
        *_embedded(folder, EMBEDDED),
        *_intel(folder, [name for name, *_ in binaries]),
        _python(folder),
        *_packages(folder, [name for name, *_ in [*modules, *binaries]]),
        *_system_libraries(folder, [source for _, source, kind in binaries if kind == "BINARY"]),
    ]
    (bundle / "THIRD-PARTY-NOTICES.txt").write_text("\n".join(sections), "utf-8")


def _embedded(folder, entries):
    database = metadata.distribution("licensedcode-data")
    for name, owner, keys, source in entries:
        for key in keys.split():
            entry = database.locate_file(f"licensedcode/data/licenses/{key}.LICENSE")
            text = entry.read_text("utf-8").split("\n---\n", 1)[1]
            (folder / f"{key}.txt").write_text(text.lstrip("\n"), "utf-8")
        texts = ", ".join(f"{key}.txt" for key in keys.split())
        yield f"{name}\n  Copyright {owner}\n  Licence: {texts}\n  Source: {source}\n"


def _intel(folder, libraries):
    if any(map(INTEL_LIBRARY.search, libraries)):
        yield from _embedded(folder, [INTEL_MKL])
        _copy_licences(folder, INTEL_LICENCE)
        yield INTEL_RUNTIME


def _python(folder):
    places = (sysconfig.get_path("stdlib"), sys.base_prefix)
    text = next(file for place in places if (file := Path(place) / "LICENSE.txt").exists())
    shutil.copyfile(text, folder / "python.txt")
    return f"Python {sys.version.split()[0]}\n  Licence: python.txt\n"


def _packages(folder, names):
    owners = metadata.packages_distributions()
    tops = {re.split(r"[./\\]", name)[0] for name in names}
    packages = {package for top in tops for package in owners.get(top, ())} - {"lotwise"}
    for package in sorted(packages | {"pyinstaller"}, key=str.lower):
        _copy_licences(folder, package)
        yield f"{package} {metadata.version(package)}\n  Licence: see {package}/\n"


def _copy_licences(folder, package):
    copied = False
    for file in metadata.distribution(package).files:
        if file.parts[0].endswith(".dist-info") and LICENCE_FILE.search("/".join(file.parts)):
            target = folder.joinpath(package, *file.parts[1:])
            target.parent.mkdir(parents=True, exist_ok=True)
            copied = shutil.copyfile(file.locate(), target)
    if not copied:
        raise SystemExit(f"{package} is in the bundle, but has no licence file to ship.")


def _system_libraries(folder, sources):
    """Libraries taken from the build machine. Only Debian's family says whose they are."""
    for source in sorted({Path(one) for one in sources if not one.startswith(sys.prefix)}):
        if source.is_relative_to(sys.base_prefix) and "python" in source.name:
            continue
        licence = "as in the build machine's package"
        if shutil.which("dpkg-query"):
            query = ["dpkg-query", "--search", f"*/{source.resolve().name}"]
            package = subprocess.run(query, capture_output=True, text=True).stdout.split(":")[0]
            if (notice := Path("/usr/share/doc", package, "copyright")).exists():
                licence = Path(shutil.copyfile(notice, folder / f"{package}.txt")).name
        yield f"{source.name}\n  Licence: {licence}\n"
