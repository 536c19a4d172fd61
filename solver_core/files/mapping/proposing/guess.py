"""Judges how well each content fits one sheet."""

import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import islice, pairwise
from typing import NamedTuple

from solver_core.files.formats.grid import Grid, is_words, shown
from solver_core.files.layout.columns import HEADING_ROWS, Known, Layout, names_of
from solver_core.files.layout.periods.heading_rows import with_one_heading_row
from solver_core.files.mapping.contents import PLANT_CONTENTS, Content
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.proposing.columns import propose, wanted_topic
from solver_core.files.mapping.proposing.names import suggestions
from solver_core.files.mapping.proposing.top import SAMPLE, Top, named_in
from solver_core.files.mapping.proposing.topics import FORECAST, SALES, first_topic, topic_of
from solver_core.files.mapping.units.stating import titles
from solver_core.files.parsing.headings import field_vocabulary, sheet_vocabulary, words
from solver_core.files.side_tables import ACTUALS
from solver_core.tables import fields
from solver_core.tables.calendar.matching import match_periods
from solver_core.tables.calendar.reading import as_periods, interpretations
from solver_core.tables.editable import Tables

UNFIT = -100.0
_PERIOD_WORD = re.compile(r"[tpsw]?|per.*|sem.*|sett.*|week|month|m[eo]i?se?|day|dia")
_MOST_JUDGED = 30  # names, so that a long sheet is judged as quickly as a short one


class Guess(NamedTuple):
    """Above 0, the sheet may well hold this."""

    score: float
    mapping: ImportMapping


def guess_mapping(grid: Grid, tables: Tables) -> ImportMapping:
    """The content that explains the sheet best."""
    return guesses(grid, tables, PLANT_CONTENTS.values())[0].mapping


def guesses(
    grid: Grid, tables: Tables, contents: Iterable[Content], known: Known | None = None
) -> list[Guess]:
    """Every content, either way round, the best first. `known` overrules the tables' names."""
    known = known or names_of(tables)
    head = replace(grid, rows=dict(islice(grid.rows.items(), HEADING_ROWS + SAMPLE)))
    tops = [Top(head)]
    # A sheet with several known headings in a row is a list, whatever stands down its side.
    headings = head.rows.get(tops[0].row, {}).values()
    if sum(bool(named_in([raw]) or topic_of(shown(raw))) for raw in headings) < 2:
        tops.append(Top(replace(head, rows=dict(islice(head.rows.items(), 60))).transposed()))
    found = []
    for content in contents:
        turns = content.form in ("grid", "matrix") or not (content.wide or content.key_width > 1)
        for top in tops if turns else tops[:1]:
            blank = ImportMapping(content.table, content.form, value=content.value)
            mapping = propose(top, blank, tables, known)
            layout = replace(mapping, transposed=False).locate(top.grid)
            complete = all(one.label in mapping.columns for one in mapping.needed)
            score = (
                _fit(mapping, layout, known, tables.periods) if layout and complete else 2 * UNFIT
            )
            found.append(Guess(score - 0.3 * mapping.transposed, mapping))
    return sorted(found, key=lambda guess: -guess.score)


def _fit(mapping: ImportMapping, layout: Layout, known: Known, own: Sequence[str]) -> float:
    corner = [shown(layout.headings.get(column)) for column in sorted(layout.used)]
    about = [layout.grid.name, *titles(layout), *corner * bool(mapping.shape.period_field)]
    named = sheet_vocabulary(fields.SHEETS).find(layout.grid.name)
    is_named = bool(named and named[0] == mapping.table)
    score = _names_fit(layout, known) + 0.5 * is_named
    if mapping.form == "matrix":
        return score + _matrix_fit(mapping, layout, known, [*about[1:], about[0]])
    if not mapping.content.wide:
        if (
            mapping.transposed
            and score <= 0.5
            and not field_vocabulary(mapping.shape.fields[:1]).find(corner[0])
        ):
            return UNFIT  # nothing says that names run across
        keys = mapping.shape.fields[: mapping.content.key_width]
        figures = set(mapping.columns) - {one.label for one in keys}
        changes = figures and {"From", "To"} & set(mapping.columns)
        if mapping.target is fields.CHANGEOVERS and not changes:
            return UNFIT
        telling = figures - {fields.FAMILY.label, fields.UNIT.label}
        if not (figures or is_named or len(keys) > 1):
            return UNFIT
        score -= 1.5 * _repeats(layout, [one.label for one in keys])
        if mapping.target is fields.HISTORY:  # with actuals missing, it is the forecast too
            (actual,) = layout.columns[SALES]
            rows = layout.grid.below(layout.heading_row).values()
            score += 3 * (is_named or sum(actual in cells for cells in rows) > 0.9 * len(rows))
        # A family or a unit may stand on any sheet, and so says little about it.
        return (
            score + len(mapping.columns) - 0.9 * len(figures - telling)
            if telling or is_named or len(keys) > 1
            else 0.1
        )
    if mapping.form == "grid":
        periods = _count_periods(layout, own)
        if not periods:
            return UNFIT / 2
        score += len(mapping.columns) + min(periods, 4)
    else:
        heading = shown(layout.headings.get(layout.columns[mapping.shape.fields[-1].label][0]))
        about = [heading] if topic_of(heading) == SALES else [*about, heading]
        score += 3.2 + (_dates_fit(layout) if mapping.form == "orders" else 0)
    about = [*mapping.only[1:]] or about
    return score + (2 if mapping.target is fields.BY_PERIOD else _topic_fit(mapping, about))


def _repeats(layout: Layout, labels: Iterable[str]) -> bool:
    """Whether these fields have the same cells in two rows."""
    columns = [at for label in labels for at in layout.columns.get(label, ())]
    rows = layout.grid.below(layout.heading_row).values()
    keys = [key for cells in rows if any(key := tuple(shown(cells.get(at)) for at in columns))]
    return len(set(keys)) < len(keys)


def _topic_fit(mapping: ImportMapping, about: list[str]) -> float:
    """Grids all look alike, so their names decide. One that says nothing may be the demand."""
    wanted, topic = wanted_topic(mapping), first_topic(about)
    if topic is not None:
        return 2 if topic == wanted else UNFIT / 4
    if wanted == FORECAST or (wanted == SALES and mapping.target is ACTUALS):
        return 0
    return -0.1 if wanted == fields.CAPACITY.label else UNFIT / 4


def _dates_fit(layout: Layout) -> float:
    """Order lines have days, and not just the first of each month or the Mondays."""
    (column,) = layout.columns["Due date"]
    if not field_vocabulary((fields.PERIOD,)).find(shown(layout.headings.get(column))):
        return 0.1
    rows = layout.grid.below(layout.heading_row).values()
    labels = sorted({shown(cells.get(column)) for cells in rows} - {""})
    days = [one.day for one in interpretations(labels)[0] if one and one.kind == "day"]
    regular = len({day.weekday() for day in days}) == 1 or len({day.day for day in days}) == 1
    listed = regular and len(days) > 1 and not _repeats(layout, ("Product", "Due date"))
    return -1 if listed or not days else 0.1


def _across(layout: Layout) -> list[str]:
    taken = layout.used | layout.skipped
    return [shown(raw) for at, raw in sorted(layout.headings.items()) if at not in taken]


def _count_periods(layout: Layout, known: Sequence[str]) -> int:
    """None unless they are most of the columns. 'M1' and 'Line 2' are numbered, but no periods."""
    labels = _across(with_one_heading_row(layout))
    found = [
        period
        for period, match in zip(as_periods(labels)[0], match_periods(labels, known), strict=True)
        if (match and match in labels)
        or (
            period
            and (period.kind != "number" or period.year or _PERIOD_WORD.fullmatch(period.prefix))
        )
    ]
    bare = [one.number for one in found if one and one.kind == "number" and not one.prefix]
    counts_up = all(b - a == 1 or b == 1 for a, b in pairwise(bare))
    count = len(found) - len(bare) * (not counts_up)
    return count if 2 * count >= len(labels) or count > 3 else 0


def _is_machine(heading: str, known: Known) -> bool:
    first = next(iter(words(heading)), "")
    is_word = field_vocabulary((fields.MACHINE,)).find(first) or first in ("maq", "máq")
    return heading in known[fields.MACHINE.label] or bool(is_word)


def _matrix_fit(mapping: ImportMapping, layout: Layout, known: Known, about: list[str]) -> float:
    across, value = _across(layout), mapping.content.value_field
    assert value
    rows = list(islice(layout.grid.below(layout.heading_row).values(), _MOST_JUDGED))
    cells = [
        raw for row in rows for at, raw in row.items() if at not in layout.used | layout.skipped
    ]
    dated = sum(bool(one and one.kind != "number") for one in as_periods(across)[0])
    if not cells or 2 * dated > len(across) or 2 * sum(map(is_words, cells)) > len(cells):
        return UNFIT
    if any(map(field_vocabulary((fields.MACHINE, fields.PERIOD, fields.TO)).find, mapping.skipped)):
        return UNFIT  # a list
    label = mapping.content.axes[1].label
    home = label if label in known else fields.PRODUCT.label
    alike = _share_known(across, known[home])
    alike = max(
        alike, sum(_is_machine(one, known) for one in across) / len(across) * (label == home)
    )
    topic = first_topic(about)
    if label != home:  # from one product to another
        wanted = fields.SETUP_COST.label if value.label == "Cost" else fields.SETUP_TIME.label
        square = {shown(row.get(min(layout.used))) for row in rows}
        if 2 * len(square.intersection(across)) <= min(len(across), len(square)):
            return UNFIT
        return 9 if (topic == fields.SETUP_COST.label) == (wanted == fields.SETUP_COST.label) else 0
    if topic != value.label and (mapping.value or not alike):
        return UNFIT
    if not alike and any(map(topic_of, across)):
        return UNFIT  # the columns are figures of several kinds
    return 1.5 + 5 * alike + 2 * (topic == value.label)


def _names_fit(layout: Layout, known: Known) -> float:
    """For the first column: products where machines should be speak against a content."""
    label = layout.sheet.fields[0].label
    if label not in known or label not in layout.columns:
        return 0.0
    rows = islice(layout.grid.below(layout.heading_row).values(), _MOST_JUDGED)
    columns = layout.columns[label]
    names = [" ".join(shown(cells[at]) for at in columns if at in cells) for cells in rows]
    heading = shown(layout.headings.get(columns[0]))
    headed = field_vocabulary((fields.PRODUCT, fields.MACHINE, fields.PERIOD)).find(heading)
    score = 0.0 if not headed or layout.grid.flipped else 0.5 if headed[0] == label else -4.0
    other = next(own for key, own in known.items() if key != label)
    own, foreign = _share_known(names, known[label]), _share_known(names, other)
    return score + own - 4 * (foreign > max(own, 0.5))


def _share_known(names: Iterable[str], known: Collection[str]) -> float:
    own = list(dict.fromkeys(filter(None, names)))[:_MOST_JUDGED]
    unknown = [name for name in own if name not in known]
    alike = suggestions(unknown, known) if unknown and len(known) <= 20 * _MOST_JUDGED else {}
    return (len(own) - len(unknown) + len(alike)) / len(own) if own else 0.0
