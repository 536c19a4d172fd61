"""The import assistant's work on one file: all its mapped sheets, tried together."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from solver_core.domain.listing import name_list
from solver_core.domain.problems import InputError, Problem, errors_in
from solver_core.files.formats.grid import Grid, Page, is_words, shown
from solver_core.files.formats.sources import open_pages
from solver_core.files.layout.columns import names_of
from solver_core.files.mapping.applying.apply import Stage, apply_read
from solver_core.files.mapping.applying.reading import Read, read_mapped
from solver_core.files.mapping.applying.rows import with_names
from solver_core.files.mapping.applying.sequence import rank
from solver_core.files.mapping.import_mapping import ImportMapping
from solver_core.files.mapping.preview import Preview, Sample, changes_between, sample_of
from solver_core.files.mapping.proposing.columns import defines_names, propose
from solver_core.files.mapping.proposing.names import suggestions
from solver_core.files.mapping.proposing.survey import Part, claims, survey
from solver_core.files.mapping.proposing.top import Top
from solver_core.files.mapping.saved import fitting
from solver_core.files.mapping.suppliers import lists_suppliers
from solver_core.files.read import unit_problems
from solver_core.tables import fields
from solver_core.tables.aliases import LEFT_OUT, in_force, with_aliases
from solver_core.tables.editable import suppliers_in

Choices = Mapping[tuple[str, str], str]  # by label and name as written, the `meant` of a match


class Match(NamedTuple):
    """A name that the project lacks. If it is `meant` as itself, it is a new product or machine."""

    label: str
    written: str
    sheet: str
    meant: str
    settled: bool  # by the planner, now or earlier; or because it is plainly new
    may_be_new: bool  # actuals cannot add a product


@dataclass(frozen=True)
class Outcome:
    """What an import would give. `previews` are in the order of the parts."""

    stage: Stage
    previews: list[Preview]
    matches: list[Match]

    @property
    def errors(self) -> list[Problem]:
        return errors_in(problem for preview in self.previews for problem in preview.problems)

    @property
    def ready(self) -> bool:
        return bool(self.previews) and not (self.errors or self.open_matches)

    @property
    def open_matches(self) -> list[Match]:
        return [match for match in self.matches if not match.settled]


class _Step(NamedTuple):
    """One part, applied after those before it."""

    asked: tuple[Part, Choices]
    stage: Stage
    preview: Preview
    matches: list[Match]
    read: Read | None


class ImportSession:
    """Each page is parsed once, and a change to one sheet leaves the earlier ones as they were."""

    def __init__(self, path: Path, stage: Stage) -> None:
        self._path, self.stage = path, stage
        self.pages: list[Page] = []
        self._grids: dict[int, Grid] = {}
        self._steps: list[_Step] = []

    def open(
        self, saved: Iterable[Mapping[str, Any]], guess: bool = True
    ) -> tuple[list[Part], str, bool]:
        """The parts to start from, why no saved mapping fits, and whether the parts are saved ones.

        If it may `guess`, only the mappings made for this kind of file count.
        """
        pages = sorted(open_pages(self._path), key=lambda page: page.hidden)
        if not pages:
            raise InputError([Problem("The workbook has no sheet with cells.", self._path.name)])
        self.pages, saved, reason = pages, list(saved), ""
        try:
            found = fitting(saved, pages, self._path.name, actuals=bool(self.stage.period))
            if all(self._is_same_kind(mapping) for mapping, _ in found) or not guess:
                return [(pages.index(page), mapping) for mapping, page in found], "", True
        except InputError as error:
            reason = str(error)
        return survey(pages, self.stage, _sound(saved)), reason, False

    def _is_same_kind(self, mapping: ImportMapping) -> bool:
        return mapping.file_kind == replace(mapping, file=self._path.name).file_kind

    def grid(self, page: int) -> Grid:
        if page not in self._grids:
            self._grids[page] = self.pages[page].load(None)
        return self._grids[page]

    def sample(self, page: int, mapping: ImportMapping | None) -> Sample:
        if mapping is None:
            return sample_of(self.grid(page), -1, False)
        return sample_of(self.grid(page), mapping.heading_row, mapping.transposed)

    def propose(self, page: int, blank: ImportMapping, heading_row: int | None) -> ImportMapping:
        """The columns of the content that the planner chose, by the names of the other sheets."""
        others = [step for step in self._steps if step.asked[0][0] != page]
        known = names_of(self.stage.tables)
        for step in others:
            for label, names in step.read.names.items() if step.read else ():
                known[label] |= set(names)
        grid = self.grid(page).transposed() if blank.transposed else self.grid(page)
        mapping = propose(Top(grid, heading_row), blank, self.stage.tables, known)
        for step in others[:1]:
            mapping = replace(mapping, amount=step.preview.mapping.amount)
        return mapping

    def preview(self, parts: Sequence[Part], choices: Choices) -> Outcome:
        order = sorted(range(len(parts)), key=lambda index: rank(parts[index][1]))
        steps: list[_Step] = []
        earlier = self._steps
        for index in order:
            asked = (parts[index], dict(choices))
            if len(earlier) > len(steps) and earlier[len(steps)].asked == asked:
                steps.append(earlier[len(steps)])
            else:
                earlier = []
                steps.append(self._step(asked, steps))
        self._steps = steps
        stage = steps[-1].stage if steps else self.stage
        previews = dict(zip(order, _compared(steps, stage), strict=True))
        matches = [match for step in steps for match in step.matches]
        return Outcome(stage, [previews[index] for index in range(len(parts))], matches)

    def _step(self, asked: tuple[Part, Choices], steps: Sequence[_Step]) -> _Step:
        (page, mapping), choices = asked
        before = steps[-1].stage if steps else self.stage
        try:
            grid = self.grid(page)
            mapping = replace(mapping, file=self._path.name, sheet=grid.name)
            if mapping.columns and (layout := mapping.locate(grid)):
                mapping = mapping.as_in(layout)
            read = read_mapped(before.tables, mapping, grid, before.aliases, before.period)
            matches = _matches(read, before, choices, steps)
            named = _with_matches(before, matches)
            if matches and read.product_units:  # a product's unit is known only with its name
                read = read_mapped(named.tables, mapping, grid, named.aliases, named.period)
            applied = apply_read(named, read)
        except InputError as error:
            return _Step(asked, before, Preview(mapping, error.problems), [], None)
        preview = Preview(
            mapping,
            applied.problems,
            changes_between(before, applied.stage, mapping.target),
            read.table.in_time_order().periods,
            applied.period,
            tuple(read.measured),
        )
        return _Step(asked, applied.stage, preview, matches, read)


def _sound(saved: Iterable[Mapping[str, Any]]) -> list[ImportMapping]:
    try:
        return [ImportMapping.from_json(one) for one in saved]
    except InputError:
        return []


def _compared(steps: Sequence[_Step], stage: Stage) -> Iterable[Preview]:
    """Each preview, with what only shows beside the sheets before it."""
    told: set[Problem] = set()
    told_of_rates = not any(step.preview.mapping.adds_names for step in steps)  # an old project
    for at, step in enumerate(steps):
        tables = [one.read.table for one in steps[: at + 1] if one.read]
        units = [one for one in unit_problems(tables, stage.tables.periods) if one not in told]
        told.update(units)
        mapping = step.preview.mapping
        for other in steps[:at]:
            both = claims(mapping) & claims(other.preview.mapping)
            if both and step.read and other.read and _share_names(step, other):
                message = f"This overwrites {name_list(sorted(label for _, label in both))} from "
                message += f"'{other.preview.mapping.sheet}', where both name the same."
                units.append(Problem(message, mapping.sheet, warning=True))
        if mapping.target is fields.COSTS and not told_of_rates and _lacks_rates(stage):
            told_of_rates = True
            message = "No sheet gives every Rate. Without one, a machine makes 1 unit an hour."
            units.append(Problem(message, mapping.sheet, warning=True))
        yield replace(step.preview, problems=(*step.preview.problems, *units))


def _lacks_rates(stage: Stage) -> bool:
    return any(row[fields.COSTS.column(fields.RATE)] is None for row in stage.rows(fields.COSTS))


def _share_names(one: _Step, other: _Step) -> bool:
    ours, theirs = ({row[0] for row in step.read.table.rows} for step in (one, other) if step.read)
    return not ours.isdisjoint(theirs)


def _matches(read: Read, stage: Stage, choices: Choices, steps: Sequence[_Step]) -> list[Match]:
    mapping, known = read.mapping, names_of(stage.tables)
    aliases, listed = in_force(stage.aliases, known), {one[:2] for s in steps for one in s.matches}
    is_new = defines_names(mapping)
    if mapping.target is fields.CHANGEOVERS:
        column = fields.PRODUCTS.column(fields.FAMILY)
        listed |= {("Product", str(row[column])) for row in stage.tables.rows(fields.PRODUCTS)}
    matches = []
    for label, names in read.names.items():
        own, home = aliases[label], mapping.target is fields.HOMES[label]
        if not known[label] and (mapping.adds_names or home):
            continue  # this sheet gives the names
        strangers = [one for one in names if one not in known[label] and (label, one) not in listed]
        unknown = [one for one in strangers if one not in own]
        free = known[label] - {own.get(one, one) for one in names}
        if label == fields.MACHINE.label and lists_suppliers(mapping):
            free &= suppliers_in(stage.tables)  # 'Tubex' is not the 'Tube filler'
        likely = suggestions(unknown, free, _hints(steps, label) if unknown else None)
        for name in strangers:
            meant = own.get(name, likely.get(name, name if is_new else LEFT_OUT))
            plainly_new = meant == name and mapping.adds_names and label == fields.PRODUCT.label
            settled, chosen = name in own or plainly_new, choices.get((label, name))
            if chosen is not None and (chosen in (name, LEFT_OUT) or chosen in known[label]):
                meant, settled = chosen, True
            matches.append(Match(label, name, mapping.sheet, meant, settled, not stage.period))
    return matches


def _hints(steps: Sequence[_Step], label: str) -> dict[str, str]:
    """Texts that stand beside one name only, such as the description of a code."""
    beside: list[tuple[str, str]] = []
    for step in steps:
        layout = step.read.layout if step.read else None
        if layout and (columns := layout.columns.get(label)):
            aliases = step.stage.aliases.get(label, {})
            for cells in layout.grid.below(layout.heading_row).values():
                name = " ".join(shown(cells[at]) for at in columns if at in cells)
                others = (cells[at] for at in layout.skipped.intersection(cells))
                beside += ((shown(raw), aliases.get(name, name)) for raw in others if is_words(raw))
    counts = Counter(text for text, _ in set(beside))
    return {text: name for text, name in beside if counts[text] == 1}


def _with_matches(stage: Stage, matches: Sequence[Match]) -> Stage:
    tables, aliases = stage.tables, stage.aliases
    for label in fields.HOMES:
        own = {one.written: one.meant for one in matches if one.label == label}
        tables = with_names(tables, label, [name for name, meant in own.items() if name == meant])
        aliases = with_aliases(aliases, label, own)
    return replace(stage, tables=tables, aliases=aliases)
