"""The menu bar. Modules with actions of their own add them in `install`."""

from functools import partial
from importlib import metadata

from PySide6.QtCore import QUrl
from PySide6.QtGui import QActionGroup, QDesktopServices, QKeySequence
from PySide6.QtWidgets import QMenu, QMessageBox

from planner_gui.actions import editing, outputs, replanning
from planner_gui.actions.planning import Planning
from planner_gui.actions.project_files import ProjectFiles
from planner_gui.app.navigation import TITLES, PageStack
from planner_gui.common import folders
from planner_gui.common.escaping import menu_text
from planner_gui.dialogs.help import HelpDialog
from planner_gui.state.workspace import Workspace
from planner_gui.widgets import theme
from solver_core.files.examples import EXAMPLES

NAMES = ("File", "Edit", "Plan", "View", "Help")
THEME_NAMES = {"system": "Follow the &system", "light": "&Light", "dark": "&Dark"}


def install(workspace: Workspace, files: ProjectFiles, pages: PageStack) -> None:
    menus = workspace.menus
    menus.update({name: workspace.window.menuBar().addMenu(f"&{name}") for name in NAMES})
    _file_menu(workspace, files, menus["File"])
    _undo_and_redo(workspace)
    editing.install(workspace, pages.shown_sheet)
    Planning(workspace)
    menus["Plan"].addSeparator()
    replanning.install(workspace)
    _view_menu(workspace, pages, menus["View"])
    _help_menu(workspace)


def _file_menu(workspace: Workspace, files: ProjectFiles, menu: QMenu) -> None:
    add = workspace.add_action
    add("new", "File", "&New project", files.new, "Ctrl+N")
    add("open", "File", "&Open…", files.choose_file, "Ctrl+O")
    add("open_folder", "File", "Open a &folder of CSV files…", files.choose_folder)
    recent = menu.addMenu("Open &recent")
    recent.aboutToShow.connect(lambda: _list_recent(files, recent))
    examples = menu.addMenu("Open an e&xample")
    for name, example in EXAMPLES.items():
        examples.addAction(menu_text(example.title), partial(files.open_example, name))
    menu.addSeparator()
    add("save", "File", "&Save", files.save, "Ctrl+S")
    add("save_as", "File", "Save &as…", files.save_as, "Ctrl+Shift+S")
    menu.addSeparator()
    add("import", "File", "&Import from another layout…", files.import_file, "Ctrl+I")
    add(
        "repeat_import",
        "File",
        "Repeat the i&mport with a newer file…",
        lambda: files.import_file(repeat=True),
        "Ctrl+Shift+I",
        lambda: workspace.document.project.mappings,
    )
    add("template", "File", "Save an Excel &template…", partial(outputs.write_template, workspace))
    menu.addSeparator()
    outputs.install(workspace)
    menu.addSeparator()
    add("quit", "File", "&Quit", workspace.window.close, "Ctrl+Q")


def _list_recent(files: ProjectFiles, menu: QMenu) -> None:
    menu.clear()
    for path in files.recent():
        menu.addAction(menu_text(str(path)), partial(files.open, path))
    menu.addSeparator()
    menu.addAction("&Clear this list", files.forget_recent).setEnabled(bool(files.recent()))


def _undo_and_redo(workspace: Workspace) -> None:
    stack = workspace.document.undo_stack
    undo = workspace.add_action("undo", "Edit", "&Undo", stack.undo, "Ctrl+Z", stack.canUndo)
    redo = workspace.add_action("redo", "Edit", "&Redo", stack.redo, "", stack.canRedo)
    redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
    stack.indexChanged.connect(workspace.update_actions)
    stack.undoTextChanged.connect(lambda text: undo.setText(f"&Undo {text[:1].lower()}{text[1:]}"))
    stack.redoTextChanged.connect(lambda text: redo.setText(f"&Redo {text[:1].lower()}{text[1:]}"))
    workspace.menus["Edit"].addSeparator()


def _view_menu(workspace: Workspace, pages: PageStack, menu: QMenu) -> None:
    add = workspace.add_action
    add("filter", "Edit", "&Find a row", lambda: pages.shown_page().start_filtering(), "Ctrl+F")
    add("next_tab", "View", "&Next tab", lambda: pages.shown_page().turn(1), "Ctrl+PgDown")
    add("last_tab", "View", "&Previous tab", lambda: pages.shown_page().turn(-1), "Ctrl+PgUp")
    add(
        "next_problem",
        "View",
        "Next p&roblem in the data",
        lambda: pages.data_page().show_next_problem(),
        "F8",
        lambda: workspace.document.problems,
    )
    menu.addSeparator()
    for number, title in enumerate(TITLES, 1):
        show = partial(_enter_page, pages, title)
        add(f"page_{title}", "View", f"&{number} {title}", show, f"Ctrl+{number}")
    menu.addSeparator()
    themes = menu.addMenu("&Theme")
    group = QActionGroup(themes)
    for name, text in THEME_NAMES.items():
        action = themes.addAction(text, partial(theme.choose, name))
        action.setCheckable(True)
        action.setChecked(name == theme.choice())
        workspace.actions[f"theme_{name}"] = group.addAction(action)


def _enter_page(pages: PageStack, title: str) -> None:
    pages.show_page(title).take_focus()


def _help_menu(workspace: Workspace) -> None:
    def show_log() -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(folders.log_file().parent))

    def about() -> None:
        text = (
            f"Lotwise {metadata.version('lotwise')}\n\nProduction plans that hold for every demand "
            "in a range, and the most they can cost.\n\nBuilt with SCIP, HiGHS, Qt and NumPy."
        )
        workspace.ask("About Lotwise", text, "OK", icon=QMessageBox.Icon.Information)

    add = workspace.add_action
    add(
        "help", "Help", "&Words and keys", lambda: workspace.run_dialog(HelpDialog(workspace)), "F1"
    )
    add("log", "Help", "Show the &log folder", show_log)
    add("about", "Help", "&About Lotwise", about)
