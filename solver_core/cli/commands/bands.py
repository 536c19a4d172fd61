"""`lotwise bands`: learns each product's band, in units, from the History sheet."""

import argparse
from pathlib import Path

from solver_core.cli.command import Commands, Report, add_command, text_table
from solver_core.cli.loading import add_file_argument, is_project, open_file, usable
from solver_core.cli.saving import add_force_argument, stamp_for_save, was_saved
from solver_core.cli.solving import fraction
from solver_core.cli.streams import print_problems
from solver_core.domain.problems import InputError
from solver_core.files.export.workbooks import export_tables
from solver_core.files.project.project_file import SUFFIX, save_project
from solver_core.files.side_tables import import_history
from solver_core.horizon.history.following import followed_coverage
from solver_core.horizon.history.learning import USUAL_COVERAGE
from solver_core.horizon.operations.bands import BandSuggestion, suggest_bands, with_bands
from solver_core.reporting.bands import COLUMNS, band_formats, band_row, use_sentence
from solver_core.reporting.wording import Wording


def register(commands: Commands) -> None:
    parser = add_command(commands, "bands", "learn each product's band from its history", run)
    add_file_argument(parser)
    parser.add_argument(
        "--coverage",
        type=fraction,
        metavar="C",
        help="the share of periods in which demand should fall inside the band "
        f"(default: the Band coverage setting, or {USUAL_COVERAGE})",
    )
    parser.add_argument(
        "--history",
        type=Path,
        metavar="TABLE",
        help="first add this to History: Product, Period, Forecast, Actual",
    )
    parser.add_argument(
        "--save",
        type=Path,
        metavar="TARGET",
        help=f"write the data with these bands, as a {SUFFIX} project or a new .xlsx workbook",
    )
    parser.add_argument(
        "--follow", action="store_true", help="with --save: learn them again for every plan"
    )
    add_force_argument(parser)


def run(args: argparse.Namespace) -> Report:
    if args.follow and not args.save:
        raise InputError("--follow changes the data, so it needs --save TARGET.")
    opened = open_file(args.file, args.imports)
    project = usable(opened, args)
    if args.history:
        project, warnings = import_history(project, args.history)
        print_problems(warnings)
    usual = followed_coverage(project.tables) or USUAL_COVERAGE
    suggestion = suggest_bands(project, usual if args.coverage is None else args.coverage)
    told = "Nothing is changed. To use these bands, add --save TARGET."
    if args.save:
        bands, follow = ({}, suggestion.coverage) if args.follow else (suggestion.bands, None)
        project = with_bands(project, bands, follow=follow)
        inputs = filter(None, (args.file, args.history, *args.imports))
        is_input = args.save.exists() and any(map(args.save.samefile, inputs))
        if is_project(args.save):
            save_project(args.save, project, stamp_for_save(args, opened))
        elif is_input or project.closed:
            lost = "The input's other sheets and formulas" if is_input else "Closed periods"
            raise InputError(f"{lost} would be lost in '{args.save}'. Save a {SUFFIX} project.")
        else:
            export_tables(args.save, project.tables)
        told = f"{use_sentence(len(bands), args.follow, Wording())} Wrote {args.save}."
    data = {
        "coverage": suggestion.coverage,
        "periods": suggestion.periods,
        "products": [
            {name: value for name, value in vars(one).items() if name != "facts"}
            | {"notes": list(map(str, one.facts))}
            for one in suggestion.products
        ],
        "notes": suggestion.notes,
    }
    done = (was_saved(args.save),) if args.save else ()
    return Report(data, f"{_text(suggestion)}\n\n{told}", done=done)


def _text(suggestion: BandSuggestion) -> str:
    wording = Wording()
    formats = band_formats(wording)
    rows = (
        [
            "–" if cell is None else cell if isinstance(cell, str) else formats[header](cell)
            for header, cell in zip(COLUMNS, band_row(one, wording), strict=True)
        ]
        for one in suggestion.products
    )
    aim = f"Bands in units, for demand to fall inside in {wording.percent(suggestion.coverage)}"
    parts = f"{aim} of periods.", text_table(list(COLUMNS), rows), "\n".join(suggestion.notes)
    return "\n\n".join(filter(None, parts))
