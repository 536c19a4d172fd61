"""Takes screenshots of the window, with no display needed.

python docs/screenshots.py               remakes the pictures in docs/planner/images
python docs/screenshots.py --all FOLDER  every page and tab, in both themes, for both models
"""

import argparse
import os
import re
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from PySide6.QtCore import QLocale
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QTabWidget, QWidget

from planner_gui.app.navigation import TITLES
from planner_gui.app.startup import create_application
from planner_gui.app.window import MainWindow
from planner_gui.common import folders
from planner_gui.widgets import theme
from solver_core.domain.options import Options
from solver_core.files.examples import EXAMPLES, example_tables
from solver_core.horizon.actuals import Actuals
from solver_core.horizon.closing import close_period
from solver_core.horizon.operations import what_if
from solver_core.horizon.project import Project
from solver_core.reporting.views.planning_grid import Line, PlanningGrid
from solver_core.studies.simulation.scenarios import draw_scenarios

IMAGES = Path(__file__).parent / "planner" / "images"
SIZE = (1366, 700)  # what a 1366 × 768 screen leaves, under a title bar and over a task bar
EXAMPLE = "preserves"
CLOSED_PERIODS = 4
SCENARIOS = 4


class Camera:
    def __init__(self, folder: Path) -> None:
        self.folder, self.window = folder, MainWindow()
        self.window.resize(*SIZE)
        self.window.show()

    def settle(self) -> None:
        for _ in range(5):
            QApplication.processEvents()
            while not self.window.workspace.runner.idle:
                time.sleep(0.02)
                QApplication.processEvents()

    def load(self, project: Project, example: str) -> None:
        self.window.workspace.document.load(project, title=EXAMPLES[example].title)
        self.settle()

    def turn_to(self, title: str) -> QWidget:
        page = self.window.pages.show_page(title)
        self.settle()
        return page

    def shoot(self, name: str) -> None:
        self.settle()
        self.window.statusBar().clearMessage()
        image = self.window.grab().toImage()
        if (image.width(), image.height()) != SIZE:
            print(f"{name} does not fit: {image.width()} × {image.height()}", file=sys.stderr)
        file = self.folder / f"{re.sub(r'[^a-z0-9]+', '-', name.lower()).strip('-')}.png"
        image.convertToFormat(QImage.Format.Format_RGB888).save(str(file), quality=0)

    def shoot_pages(self, prefix: str, titles: list[str] = TITLES, tabs: bool = True) -> None:
        for look in ("dark", "light"):
            theme.choose(look)
            for title in titles:
                page = self.turn_to(title)
                self.shoot(f"{prefix} {look} {title}")
                for tab in _other_tabs(page) if tabs else ():
                    self.shoot(f"{prefix} {look} {title} {tab}")


def _other_tabs(page: QWidget) -> Iterator[str]:
    """Brings each tab to the front in turn."""
    for tabs in page.findChildren(QTabWidget):
        first = tabs.currentIndex()
        for index in range(tabs.count()):
            if index != first and tabs.isVisible() and tabs.isTabVisible(index):
                tabs.setCurrentIndex(index)
                yield tabs.tabText(index)
        tabs.setCurrentIndex(first)


def planned(example: str, seconds: float) -> Project:
    return Project(example_tables(example), Options(time_limit=seconds)).replanned()


def rolled_on(project: Project) -> Project:
    """A few periods later, with demand drawn from the band."""
    plant = project.plant()
    demand = draw_scenarios(plant, 4)["random 1"].round().clip(plant.low, plant.high)
    for period in range(CLOSED_PERIODS):
        actuals = Actuals(dict(zip(plant.products, demand[:, period].tolist(), strict=True)))
        project = close_period(project, actuals).replanned()
    return project


def with_variants(project: Project) -> Project:
    plant = project.plant()
    machine, down = plant.machines[0], plant.periods[4]
    variants = {
        f"{machine} down in {down}": what_if.machine_down(project, machine, [down]),
        "Bands 5 points wider": what_if.wider_band(project, 0.05),
    }
    for name, variant in variants.items():
        project = what_if.plan_variant(project.with_variant(name, variant), name)
    return project


def beyond_help(project: Project) -> Project:
    """Fixed lots cannot hold so wide a band."""
    options = Options(method="static", time_limit=project.options.time_limit)
    return what_if.wider_band(project, 0.2).with_options(options).replanned()


def shoot_docs(camera: Camera, seconds: float) -> None:
    theme.choose("light")
    project = planned(EXAMPLE, seconds)
    camera.load(project, EXAMPLE)
    plant = project.result.plant
    product = plant.products[0]
    lots = [lot for lot in project.result.plan.lots if lot.product == product]
    lot = min(lots, key=lambda lot: (not lot.is_rule, plant.period_index[lot.period]))
    block = next(one for one in PlanningGrid(project.result).blocks if one.product == 0)
    camera.turn_to("Plan").grid.go_to(block, Line.MAKE, lot.period)
    camera.shoot("plan")
    camera.turn_to("Stock").show_product(product)
    camera.shoot("stock")
    camera.load(with_variants(project), EXAMPLE)
    camera.turn_to("What-if")
    camera.shoot("what-if")
    camera.load(project, EXAMPLE)
    page = camera.turn_to("Plan")
    page.tabs.setCurrentWidget(page.schedule)
    camera.shoot("schedule")
    shoot_replay(camera)


def shoot_replay(camera: Camera) -> None:
    camera.load(Project(example_tables("history")), "history")
    page = camera.turn_to("Risk")
    page.tabs.setCurrentWidget(page.replay)
    page.replay.run.click()
    camera.shoot("replay")


def shoot_all(camera: Camera, seconds: float) -> None:
    camera.shoot_pages("blank", tabs=False)
    for example in (EXAMPLE, "factory-dlsp"):
        project = planned(example, seconds)
        camera.load(with_variants(rolled_on(project)), example)
        compare = camera.turn_to("Risk").compare
        compare.count.setValue(SCENARIOS)
        compare.run.click()
        camera.shoot_pages(example)
        camera.load(beyond_help(project), example)
        camera.shoot_pages(f"{example} best effort", ["Plan", "Stock"], tabs=False)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--all", type=Path, metavar="FOLDER", help="shoot everything into FOLDER")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds for each plan")
    arguments = parser.parse_args()
    folder = arguments.all or IMAGES
    folder.mkdir(parents=True, exist_ok=True)
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    # An empty home has no recent files, so no path of this computer can show.
    with tempfile.TemporaryDirectory() as home:
        os.environ[folders.HOME_VARIABLE] = home
        QLocale.setDefault(QLocale("en_US"))
        application = create_application()
        camera = Camera(folder)
        (shoot_all if arguments.all else shoot_docs)(camera, arguments.time_limit)
        camera.window.shut_down()
        application.quit()


if __name__ == "__main__":
    main()
