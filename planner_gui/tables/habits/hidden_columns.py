"""Keeps a paste from landing in hidden columns, or skipping them, without a word."""

from collections.abc import Sequence

from planner_gui.tables.sheet_model import SheetModel
from solver_core.domain.listing import name_list, plural
from solver_core.tables.editable import Row

SHOW, SKIP, CANCEL = "Show and fill them", "Skip them", "Cancel"


def settle(model: SheetModel, start: int, width: int) -> bool:
    """Before a block without headers is pasted from column `start`. False if it is cancelled."""
    columns = range(start, len(model.headers))
    offered = [at for at in columns if model.is_used(at) or model.is_on_request(at)][:width]
    hidden = [at for at in offered if not model.is_used(at)]
    if hidden and len(offered) == width:  # a wider block is refused anyway
        fits = sum(map(model.is_used, columns)) >= width
        question = f"The copied block reaches the hidden {_named(model, hidden)}."
        answer = model.workspace.ask("Paste", question, SHOW, *[SKIP] * fits, CANCEL)
        if answer == CANCEL:
            return False
        if answer == SHOW:
            model.revealed.update(hidden)
    last = max([at for at in columns if model.is_used(at)][:width], default=start)
    if skipped := [at for at in range(start, last) if not model.is_used(at)]:
        model.workspace.notify(f"The paste skipped the hidden {_named(model, skipped)}.")
    return True


def report(model: SheetModel, hidden: Sequence[int], before: Sequence[Row]) -> None:
    """After a block with headers was pasted: shows which of the `hidden` columns it changed."""
    old = [*before, *[(None,) * len(model.headers)] * (len(model.rows) - len(before))]
    pairs = list(zip(old, model.rows, strict=True))
    if changed := [at for at in hidden if any(was[at] != row[at] for was, row in pairs)]:
        model.revealed.update(changed)
        model.workspace.notify(f"The paste also filled the {_named(model, changed)}, now shown.")


def _named(model: SheetModel, columns: Sequence[int]) -> str:
    return f"{plural('column', len(columns))} {name_list([model.headers[at] for at in columns])}"
