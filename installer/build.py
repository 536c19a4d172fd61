"""Builds the wheel, the self-contained bundle, and its archive or Windows installer, in dist/."""

import argparse
import os
import platform
import shutil
import sys
import tomllib
from pathlib import Path

from start import ROOT, install, run

HERE = ROOT / "installer"
WORK, DIST = ROOT / "build", ROOT / "dist"
BUNDLE = DIST / "lotwise"
VERSION = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["version"]
WHEEL = DIST / f"lotwise-{VERSION}-py3-none-any.whl"
ARCHIVE = DIST / f"lotwise-{VERSION}-{sys.platform}-{platform.machine()}.tar.gz"
SETUP = DIST / f"lotwise-{VERSION}-setup.exe"
TOOLS = (
    "build>=1.4",
    "pyinstaller>=6.10",
    "licensedcode-data",
    "intel-cmplr-lic-rt==2024.1.*; sys_platform == 'win32'",
)


def must(*command, **options):
    if run(*command, **options):
        sys.exit(f"This step failed: {' '.join(map(str, command))}")


def build_bundle():
    """From the wheel, in an environment of its own, so that nothing else is swept in."""
    environment = WORK / "venv"
    python = install(environment, *TOOLS)
    must(python, "-m", "build", "--quiet", "--outdir", DIST, ROOT, cwd=WORK)
    install(environment, WHEEL)
    install(environment, "--force-reinstall", "--no-deps", WHEEL)  # the version may be the same
    folders = ("--distpath", DIST, "--workpath", WORK / "pyinstaller")
    options = ("--noconfirm", "--clean", "--log-level=WARN", *folders)
    must(python, "-m", "PyInstaller", *options, HERE / "lotwise.spec", cwd=WORK)


def build_archive():
    shutil.copytree(HERE / "linux", BUNDLE, dirs_exist_ok=True)
    shutil.make_archive(str(ARCHIVE).removesuffix(".tar.gz"), "gztar", DIST, BUNDLE.name)
    return ARCHIVE


def build_setup(bundle, setup):
    usual = Path(os.environ.get("PROGRAMFILES(X86)", "")) / "NSIS"
    makensis = shutil.which("makensis") or shutil.which("makensis", path=usual)
    if not makensis:
        sys.exit(f"The bundle is in {bundle}. Install NSIS to make an installer of it.")
    values = {"VERSION": VERSION, "BUNDLE": bundle, "SETUP": setup, "ROOT": ROOT}
    defines = [f"-D{name}={value}" for name, value in values.items()]
    must(makensis, "-V2", "-WX", *defines, HERE / "windows" / "lotwise.nsi")
    return setup


def main():
    argparse.ArgumentParser(description=__doc__).parse_args()
    build_bundle()
    package = build_setup(BUNDLE, SETUP) if os.name == "nt" else build_archive()
    print("Built:", WHEEL, BUNDLE, package, sep="\n  ")


if __name__ == "__main__":
    main()
