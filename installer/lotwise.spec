# PyInstaller's recipe: one folder, with the command line and the window. Run installer/build.py.

import shutil
import sys
from pathlib import Path

from PyInstaller.utils.hooks import (
    collect_data_files,
    collect_dynamic_libs,
    collect_submodules,
    copy_metadata,
)

HERE = Path(SPECPATH)
sys.path.insert(0, str(HERE))

from notices import write_notices
from trimming import UNUSED_MODULES, without_unused_qt

analysis = Analysis(
    [str(HERE / "launch.py")],
    # PyInstaller has no hook for PySCIPOpt, and cannot see imports by name or from compiled code.
    hiddenimports=[
        *collect_submodules("solver_core"),
        *collect_submodules("planner_gui"),
        *collect_submodules("filelock"),
        *("lotwise_resources", "pyscipopt.scip"),
    ],
    binaries=collect_dynamic_libs("pyscipopt"),
    datas=collect_data_files("lotwise_resources") + copy_metadata("lotwise"),
    excludes=UNUSED_MODULES,
)
binaries, datas = without_unused_qt(analysis.binaries, analysis.datas)
modules = PYZ(analysis.pure)
programs = [
    EXE(
        modules,
        analysis.scripts,
        name=name,
        console=console,
        exclude_binaries=True,
        icon=str(HERE.parent / "resources" / "icon.ico") if sys.platform == "win32" else None,
    )
    for name, console in (("lotwise", True), ("lotwise-gui", False))
]
bundle = COLLECT(*programs, binaries, datas, name="lotwise", upx=False)
shutil.copyfile(HERE.parent / "LICENSE", Path(bundle.name, "LICENSE.txt"))
write_notices(Path(bundle.name), analysis.pure, binaries)
