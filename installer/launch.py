"""The bundle's entry point. Its two programs share it, and differ only in name."""

import multiprocessing
import sys
from pathlib import Path

if __name__ == "__main__":
    multiprocessing.freeze_support()
    if Path(sys.executable).stem == "lotwise-gui":
        from planner_gui.main import main
    else:
        from solver_core.cli.main import main
    sys.exit(main())
