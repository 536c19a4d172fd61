"""`lotwise example`: lists the bundled examples, or writes one, or the blank template."""

import argparse
from pathlib import Path

from solver_core.cli.command import Commands, Report, add_command, text_table
from solver_core.domain.problems import InputError
from solver_core.files.examples import EXAMPLES, example_tables
from solver_core.files.export.workbooks import export_tables, export_template

TEMPLATE = "template"
DESCRIPTIONS = {
    **{name: example.description for name, example in EXAMPLES.items()},
    TEMPLATE: "A blank workbook with help, to fill in with your own data.",
}


def register(commands: Commands) -> None:
    parser = add_command(commands, "example", "write a bundled example or the blank template", run)
    parser.add_argument(
        "name",
        nargs="?",
        choices=list(DESCRIPTIONS),
        metavar="NAME",
        help=f"one of {', '.join(DESCRIPTIONS)}; without it, they are listed",
    )
    parser.add_argument(
        "-o", "--output", type=Path, metavar="FILE.xlsx", help="default: NAME.xlsx, here"
    )
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(args: argparse.Namespace) -> Report:
    if args.name is None:
        if args.output:
            raise InputError(f"Say what to write: one of {', '.join(DESCRIPTIONS)}.")
        table = text_table(["Name", "What it is"], DESCRIPTIONS.items())
        return Report({"examples": DESCRIPTIONS}, f"{table}\n\nWrite one: lotwise example NAME")
    path = args.output or Path(f"{args.name}.xlsx")
    # An earlier copy may have been filled in since.
    if path.is_file() and not args.force:
        raise InputError(f"'{path}' exists already. Give another name with -o, or add --force.")
    if args.name == TEMPLATE:
        export_template(path)
    else:
        export_tables(path, example_tables(args.name))
    return Report({"example": args.name, "file": str(path)}, f"Wrote {path}.")
