"""Installs what build.py made as a user would, outside the checkout, and uses it."""

import argparse
import contextlib
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path

from build import ARCHIVE, BUNDLE, SETUP, WHEEL, build_setup
from start import ROOT, install, program

NOTICES = ("SCIP", "Ipopt", "MUMPS", "Qt", "numpy", "openpyxl", "pyqtgraph", "xlrd", "filelock")
NOTICES += ("oneMKL", "OpenMP") if sys.platform == "win32" else ()
UNUSED_QT = ("Network", "Qml", "Quick", "Sql", "Pdf", "Designer", "VirtualKeyboard")
ASSOCIATION = r"HKCU\Software\Classes\.lotwise"


def expect(condition, claim):
    print(f"  {'ok' if condition else 'FAILED'}: {claim}", flush=True)
    if not condition:
        sys.exit(1)


def output_of(*command, **options):
    done = subprocess.run(command, capture_output=True, errors="replace", timeout=600, **options)
    if done.returncode or "Traceback" in done.stderr:
        sys.exit(f"{command} exited with {done.returncode}:\n{done.stdout[-500:]}{done.stderr}")
    return done.stdout


def use(lotwise, window, folder):
    """From another folder, with nothing on the PATH."""
    kept = ("SYSTEMROOT", "TEMP", "TMP", "APPDATA", "LOCALAPPDATA", "USERPROFILE")
    variables = {name: os.environ[name] for name in kept if name in os.environ}
    variables |= {"PATH": str(folder / "nothing"), "HOME": str(folder)}

    def call(*command):
        return output_of(*command, cwd=folder, env=variables)

    call(window, "--self-test")
    print("  ok: the window's self-test", flush=True)
    call(lotwise, "example", "factory-clsp", "-o", "größe 1.xlsx")
    files = ("-o", "plan.xlsx", "--save", "plan.lotwise")
    plan = json.loads(call(lotwise, "plan", "größe 1.xlsx", *files, "--json"))
    expect(plan["guaranteed_cost"] and plan["lots"], f"a plan for {plan['guaranteed_cost']}")
    checks = {call(lotwise, "check", name) for name in ("größe 1.xlsx", *files[1::2])}
    expect(len(checks) == 1, "the export and the project read back as the example")
    call(lotwise, "example", "rolling")
    study = (lotwise, "simulate", "rolling.xlsx", "--replan", "--scenarios", "12", "--json")
    children = set()
    with ThreadPoolExecutor() as background:
        running = background.submit(call, *study)
        while not wait([running], timeout=0.1).done:
            children |= solving_children(folder)
    scenarios = json.loads(running.result())["scenarios"]
    expect(sum(bool(one["methods"]) for one in scenarios) == 12, "a simulation")
    # Threads take over if the children fail, so the result alone would not show it.
    if sys.platform == "linux" and len(os.sched_getaffinity(0)) > 1:
        expect(len(children) > 1, f"{len(children)} child processes loaded SCIP")


def solving_children(folder):
    """On Linux: the spawned workers that run in `folder` and have got as far as the solver."""
    found = set()
    for process in Path("/proc").glob("[0-9]*"):
        with contextlib.suppress(OSError):
            if (
                (process / "cwd").readlink() == folder
                and b"--multiprocessing-fork" in (process / "cmdline").read_bytes()
                and b"libscip-" in (process / "maps").read_bytes()
            ):
                found.add(process.name)
    return found


def check_contents(app):
    expect("The Lotwise contributors" in (app / "LICENSE.txt").read_text("utf-8"), "the licence")
    notices = (app / "THIRD-PARTY-NOTICES.txt").read_text("utf-8")
    expect(all(name in notices for name in NOTICES), f"notices for {', '.join(NOTICES)}")
    names = [file.name for file in app.rglob("*Qt*")]
    unused = [name for name in names if any(module in name for module in UNUSED_QT)]
    expect(names and not unused, f"no unused Qt module {unused or ''}")


def verify_linux_bundle(folder):
    shutil.unpack_archive(ARCHIVE, folder / "unpacked")
    user = {"HOME": str(folder), "PATH": os.environ["PATH"]}
    data, links = folder / ".local" / "share", folder / ".local" / "bin"
    app = data / "lotwise" / "app"
    for _ in ("install", "upgrade"):
        output_of(folder / "unpacked" / "lotwise" / "install.sh", env=user)
    shutil.rmtree(folder / "unpacked")
    check_contents(app)
    use(links / "lotwise", links / "lotwise-gui", folder)
    entry = data / "applications" / "lotwise.desktop"
    icon = data / "icons" / "hicolor" / "scalable" / "apps" / "lotwise.svg"
    globs = data / "mime" / "globs2"
    expect(f'Exec="{app}/lotwise-gui" %f' in entry.read_text("utf-8"), "the desktop entry")
    expect(icon.exists() and "*.lotwise" in globs.read_text("utf-8"), "the icon and association")
    output_of(app / "uninstall.sh", env=user)
    left = [path for path in (app, entry, icon) if path.exists()] + list(links.iterdir())
    expect(not left and "lotwise" not in globs.read_text("utf-8"), "uninstalling removes it all")


def verify_windows_bundle(folder):
    def associated():
        return subprocess.run(["reg", "query", ASSOCIATION], capture_output=True).returncode == 0

    if associated():
        sys.exit("Lotwise is installed for this user, and this check would replace it.")
    app = folder / "app"
    output_of(SETUP, "/S", *f"/D={app}".split(" "))  # NSIS takes no quotes around the folder
    check_contents(app)
    use(app / "lotwise.exe", app / "lotwise-gui.exe", folder)
    expect(associated(), "the association")
    output_of(app / "uninstall.exe", "/S")
    deadline = time.monotonic() + 60  # the uninstaller returns at once, and goes on as a copy
    while app.exists() and time.monotonic() < deadline:
        time.sleep(0.5)
    expect(not (app.exists() or associated()), "uninstalling removes it all")


def verify_nsis(folder):
    """Compiles the script around this system's bundle. Only on Windows would the result run."""
    setup = build_setup(BUNDLE, folder / SETUP.name)
    expect(setup.read_bytes().startswith(b"MZ"), "the script compiles without a warning")


def verify_package(folder, requirement):
    install(folder / "venv", requirement)
    use(program(folder / "venv", "lotwise"), program(folder / "venv", "lotwise-gui"), folder)


CHECKS = {
    "bundle": verify_windows_bundle if os.name == "nt" else verify_linux_bundle,
    "nsis": verify_nsis,
    "wheel": lambda folder: verify_package(folder, WHEEL),
    "git": lambda folder: verify_package(folder, f"git+{ROOT.as_uri()}"),
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=CHECKS, action="append", help="default: all")
    names = parser.parse_args().only or list(CHECKS)
    if names != ["git"] and not WHEEL.exists():
        sys.exit("There is nothing to verify. Run installer/build.py first.")
    for name in names:
        print(name, flush=True)
        with tempfile.TemporaryDirectory(prefix="lotwise ") as folder:
            CHECKS[name](Path(folder).resolve())


if __name__ == "__main__":
    main()
