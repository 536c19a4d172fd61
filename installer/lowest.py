"""Runs the tests with the lowest version of each dependency that pyproject.toml allows."""

import argparse
import re
import sys
import tomllib
from pathlib import Path

from start import ROOT, install, run


def lowest_versions(requirements):
    """'name>=1.2,<2' becomes 'name==1.2'."""
    for requirement in requirements:
        match = re.fullmatch(r"([\w.-]+)>=([\d.]+)(?:,<[\d.]+)?", requirement)
        if not match:
            sys.exit(f"'{requirement}' declares no lowest version. Write it as name>=1.2.")
        yield f"{match[1]}=={match[2]}"


def main():
    parser = argparse.ArgumentParser(description=__doc__, epilog="All else goes to pytest.")
    parser.add_argument("--environment", type=Path, default=ROOT / "build" / "lowest")
    arguments, for_pytest = parser.parse_known_args()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    pins = list(lowest_versions(project["dependencies"]))
    print("Testing with", *pins, flush=True)
    python = install(arguments.environment.resolve(), "--editable", ".[test]", *pins)
    return run(python, "-m", "pytest", *for_pytest, cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main())
