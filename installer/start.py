"""Sets Lotwise up in .venv, then opens an example or runs the tests.

It needs nothing but Python and pip, and an older Python must get as far as being told so.
"""

import argparse
import contextlib
import hashlib
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
OLDEST_PYTHON = (3, 11)
EXAMPLE = "preserves"
NO_DISPLAY = 5  # the window's exit code


def program(environment, name):
    return environment / ("Scripts/" + name + ".exe" if os.name == "nt" else "bin/" + name)


def run(*command, **options):
    """Returns the exit code. Ctrl-C reaches the command too, and it decides what that means."""
    with subprocess.Popen([str(part) for part in command], **options) as process:
        while True:
            with contextlib.suppress(KeyboardInterrupt):
                return process.wait()


def works(*command):
    try:
        return run(*command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) == 0
    except OSError:
        return False


def install(environment, *requirements):
    """Installs into a virtual environment, which is made if need be. Returns its Python."""
    python = program(environment, "python")
    if not works(python, "-c", ""):
        make = (sys.executable, "-m", "venv", "--clear", environment)
        # Debian's Python can make an environment, but cannot put pip into it.
        if not works(*make) and run(*make, "--without-pip"):
            sys.exit(f"Python could not make '{environment}'. Check that you may write there.")
    pip = (python, "-m", "pip")
    if not works(*pip, "--version"):
        pip = (sys.executable, "-m", "pip", "--python", python)
        if not works(*pip, "--version"):
            sys.exit("Set-up needs pip 22.3 or later. On Debian: sudo apt-get install python3-pip")
    if run(*pip, "install", "--quiet", "--disable-pip-version-check", *requirements, cwd=ROOT):
        sys.exit("Set-up failed: pip's message above says why. Run this again once it is mended.")
    return python


def set_up(extras):
    """Installs again only if the requirements or the folder have changed."""
    environment = ROOT / ".venv"
    python = program(environment, "python")
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = environment / f"lotwise{extras}-{state[:16]}.stamp"
    if not (stamp.exists() and works(python, "-c", "")):
        print(f"Setting up in {environment}. The first time takes a few minutes.", flush=True)
        install(environment, "--editable", "." + extras)
        for old in environment.glob("lotwise*.stamp"):
            if state[:16] not in old.name:
                old.unlink()
        stamp.touch()
    return python


def open_example(python):
    code = run(python, "-m", "planner_gui.main", "--example", EXAMPLE, cwd=ROOT)
    if code != NO_DISPLAY:
        return code
    print("Planning the example in this terminal instead.\n", flush=True)
    lotwise = (python, "-m", "solver_core.cli.main")
    with tempfile.TemporaryDirectory() as folder:
        workbook = Path(folder) / (EXAMPLE + ".xlsx")
        code = run(*lotwise, "example", EXAMPLE, "-o", workbook, stdout=subprocess.DEVNULL)
        return code or run(*lotwise, "plan", workbook)


def run_tests(python, arguments):
    pytest = (python, "-m", "pytest", "--numprocesses=2", *arguments)
    if works(python, "-c", "import PySide6.QtWidgets"):
        return run(*pytest, cwd=ROOT)
    code = run(*pytest, "-p", "no:pytest-qt", "--ignore=tests/gui", cwd=ROOT)
    print("\nThe window's tests were NOT run, because Qt cannot load here.", flush=True)
    run(python, "-m", "planner_gui.main", "--self-test", cwd=ROOT)  # says what to install
    return code


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument(
        "--test", nargs=argparse.REMAINDER, help="run the tests; what follows goes to pytest"
    )
    arguments = parser.parse_args()
    if sys.version_info < OLDEST_PYTHON:
        oldest = ".".join(map(str, OLDEST_PYTHON))
        sys.exit(f"Lotwise needs Python {oldest} or later. This is {sys.version.split()[0]}.")
    if arguments.test is None:
        return open_example(set_up(""))
    return run_tests(set_up("[test]"), arguments.test)


if __name__ == "__main__":
    sys.exit(main())
