"""Offers to merge two products, or two machines, when one is given the other's name."""

from collections.abc import Mapping

from planner_gui.state.workspace import Workspace
from solver_core.domain.problems import InputError
from solver_core.horizon.operations.merging_names import merged
from solver_core.horizon.operations.renaming import HOMES
from solver_core.tables import edits
from solver_core.tables.editable import Cell, Tables
from solver_core.tables.fields import Sheet


def offer_to_merge(
    workspace: Workspace, sheet: Sheet, tables: Tables, cells: Mapping[tuple[int, int], Cell]
) -> bool:
    """Whether the edit was one name typed over another that exists, and so is dealt with here."""
    kind = next((kind for kind, home in HOMES.items() if home is sheet), None)
    if kind is None or len(cells) != 1:
        return False
    (((row, _), new),) = cells.items()
    names, rows = edits.names_in(tables, sheet), tables.rows(sheet)
    old = rows[row][0] if row < len(rows) else None
    if not (isinstance(old, str) and isinstance(new, str) and old != new):
        return False
    if new not in names or names.count(old) > 1:
        return False
    added = "Their demand, stock and history are added up. " * (kind == "product")
    question = (
        f"There is already a {kind} '{new}'. Merge '{old}' into it?\n\n{added}Where both have "
        f"another value, that of '{new}' stays. Files that say '{old}' will be read as '{new}'."
    )
    project, title = workspace.document.project.edited(tables), f"Merge {kind}s"
    if project.planned:
        question += " You will have to plan again."
    if workspace.confirm(title, question, "Merge"):
        try:
            workspace.document.apply(title, merged(project, kind, old, new))
            workspace.notify(f"Merged '{old}' into '{new}'. Undo takes it back.")
        except InputError as error:
            workspace.refuse(title, error)
    return True
