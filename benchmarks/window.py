"""Times the window: python -m benchmarks.window [LARGE_PLANT ...]

Uses the display if there is one, and draws off screen otherwise. Exits 1 if a target is missed.
"""

import argparse
import itertools
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from benchmarks.common import Goals
from planner_gui.app import platform_check
from planner_gui.app.navigation import TITLES
from planner_gui.app.startup import create_application, warm_up
from planner_gui.app.window import MainWindow
from planner_gui.common import folders

START_TARGET, STALL_TARGET, ANSWER_TARGET, EXPORT_TARGET = 2.0, 0.1, 0.2, 5.0
# Runs the real command, and ends it as soon as the window takes events.
FIRST_PAINT = """
import os
from planner_gui import main
from planner_gui.app import window

def leave(self, *_):
    self.repaint()
    os._exit(0)

window.MainWindow.begin = leave
main.main([])
"""


def start_up():
    began = time.perf_counter()
    subprocess.run([sys.executable, "-c", FIRST_PAINT], check=True, timeout=60)
    return time.perf_counter() - began


def longest_stall(window, act):
    """The longest gap between ticks of a 5 ms timer, from `act` until its work is drawn."""
    ticks, loop, timer = [time.perf_counter()], QEventLoop(), QTimer(interval=5)
    quiet = []

    def tick():
        ticks.append(time.perf_counter())
        quiet.append(window.workspace.runner.idle)
        if len(quiet) > 20 and all(quiet[-20:]):
            loop.quit()

    timer.timeout.connect(tick)
    timer.start()
    act()
    loop.exec()
    return max(later - earlier for earlier, later in itertools.pairwise(ticks))


def stall_while_planning(window, seconds):
    """The Plan page is on show, so drawing the result counts too."""
    workspace, project = window.workspace, window.workspace.document.project
    options = replace(project.options, time_limit=seconds)
    longest_stall(window, lambda: workspace.document.apply("Limit", project.with_options(options)))
    longest_stall(window, lambda: workspace.show_page("Plan"))
    return longest_stall(window, workspace.actions["plan"].trigger)


def plan_answers(window):
    page = window.workspace.show_page("Plan")
    grid, tabs = page.grid, page.tabs

    def stall(act, *arguments):
        return longest_stall(window, lambda: act(*arguments))

    def choose(box, index):
        box.setCurrentIndex(index)
        box.activated.emit(index)

    for index in filter(tabs.isTabVisible, reversed(range(tabs.count()))):
        yield f"show {tabs.tabText(index)}", stall(tabs.setCurrentIndex, index)
    stall(tabs.setCurrentWidget, grid)
    keys = [Qt.Key.Key_PageDown] * 5 + [Qt.Key.Key_Right] * 5
    yield "move in the grid", max(stall(QTest.keyClick, grid.table, key) for key in keys)
    for box in (grid.chooser.case, grid.chooser.lines, grid.chooser.filter):
        slowest = max(stall(choose, box, at) for at in reversed(range(box.count())))
        yield f"grid: {box.accessibleName().lower()}", slowest
    search = grid.chooser.search
    yield "grid: search", max(stall(search.setText, text) for text in ("1", "12", ""))
    stall(tabs.setCurrentWidget, page.load)
    yield "open a machine", stall(QTest.keyClick, page.load.table, Qt.Key.Key_Return)
    stall(tabs.setCurrentWidget, grid)


def export_seconds(window):
    """By the menu's action."""
    with tempfile.TemporaryDirectory() as folder:
        path, began = Path(folder) / "plan.xlsx", time.time()
        window.workspace.ask_save_path = lambda *_: path
        loop, runner = QEventLoop(), window.workspace.runner
        window.workspace.actions["export"].trigger()
        runner.changed.connect(loop.quit)
        while not runner.idle:
            loop.exec()
        return path.stat().st_mtime - began


def answers(window):
    workspace = window.workspace
    for title in TITLES:
        yield f"switch to {title}", longest_stall(window, lambda t=title: workspace.show_page(t))
    for sheet in ("Costs", "Demand"):
        show = longest_stall(window, lambda name=sheet: workspace.show_cell(name, 0, 2))
        yield f"show {sheet}", show
        view = window.pages.shown_sheet()

        def press(key, view=view):
            return longest_stall(window, lambda: QTest.keyClick(view, key))

        yield f"scroll {sheet}", max(press(Qt.Key.Key_PageDown) for _ in range(5))
        bar = view.horizontalScrollBar()
        yield f"scroll {sheet} sideways", longest_stall(window, lambda b=bar: b.setValue(400))
        yield (
            f"edit {sheet}",
            max(longest_stall(window, lambda v=view: type_in(v)) for _ in range(3)),
        )
    yield "undo", longest_stall(window, workspace.actions["undo"].trigger)
    yield "autosave", longest_stall(window, window.autosave.write)
    for title in TITLES:
        stall = longest_stall(window, lambda t=title: workspace.show_page(t))
        yield f"switch to {title} after an edit", stall


def type_in(view):
    QTest.keyClick(view, Qt.Key.Key_7)
    QTest.keyClick(view.cell_editor.editor, Qt.Key.Key_Return)


def measurements(large_plants, seconds):
    yield "window up (median of 5)", statistics.median(start_up() for _ in range(5)), START_TARGET
    create_application()
    window = MainWindow()
    window.resize(1366, 768)
    window.show()
    QApplication.processEvents()
    list(warm_up(window))
    for example in ("factory-clsp", "factory-dlsp"):
        window.workspace.document.undo_stack.setClean()
        longest_stall(window, lambda name=example: window.files.open_example(name))
        yield f"stall planning {example}", stall_while_planning(window, seconds), STALL_TARGET
    for large_plant in large_plants:
        name = large_plant.stem
        window.workspace.document.undo_stack.setClean()
        opening = longest_stall(window, partial(window.files.open, large_plant))
        yield f"{name}: stall opening", opening, ANSWER_TARGET
        yield f"{name}: stall planning", stall_while_planning(window, seconds), STALL_TARGET
        yield f"{name}: export", export_seconds(window), EXPORT_TARGET
        for what, stall in itertools.chain(plan_answers(window), answers(window)):
            yield f"{name}: {what}", stall, ANSWER_TARGET
    window.shut_down()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("large_plants", nargs="*", type=Path, help="workbooks")
    parser.add_argument("--time-limit", type=float, default=30, help="seconds for each plan")
    args = parser.parse_args()
    if not platform_check.has_display():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    goals = Goals()
    with tempfile.TemporaryDirectory() as home:
        os.environ[folders.HOME_VARIABLE] = home
        for what, seconds, target in measurements(args.large_plants, args.time_limit):
            figure = f"{what:48}{seconds * 1000:7.0f} ms"
            goals.report(figure, seconds <= target, f"{target * 1000:.0f} ms")
    return goals.exit_code


if __name__ == "__main__":
    sys.exit(main())
