"""xlhydro upgrade: a filled-in template of an earlier format, carried into today's."""

import argparse
from pathlib import Path

from xlhydro.cli import Commands
from xlhydro.cli._results import MOST_FAILURES_SHOWN, write_utf8
from xlhydro.problems import UserError


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "upgrade",
        help="carry a filled-in template's inputs into today's template",
        description="Write today's template with every value that was typed into an earlier one, and list whatever "
        "could not be carried, such as your own sheets and formulas. The old workbook is never changed.",
    )
    parser.add_argument("book", type=Path, metavar="OLD.xlsx")
    parser.add_argument("--out", type=Path, metavar="NEW.xlsx", required=True, help="the workbook to write")
    parser.add_argument(
        "--rows", type=int, default=0, metavar="N", help="make room for N rows, even if it is up to date"
    )
    parser.add_argument("--force", action="store_true", help="replace NEW.xlsx if it exists")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from xlhydro.commands.upgrade import upgraded
    from xlhydro.files import check_new_file, write_new_file
    from xlhydro.workbooks.kit.build import NOT_CARRIED

    write_utf8()
    old, new = options.book, options.out
    if new.exists() and old.exists() and new.samefile(old):
        raise UserError(f"{new} is the old workbook, which is never changed; give the new one another name")
    if new.suffix.lower() != ".xlsx":
        raise UserError(f"a template is an .xlsx file; call it {new.with_suffix('.xlsx')}")
    check_new_file(new, options.force)
    content, carried, left_behind, warnings = upgraded(old, rows=options.rows)
    write_new_file(new, content, options.force)
    print(f"Wrote {new} with the {carried:,} values typed in {old}, which is unchanged.")
    if left_behind:
        print(f'Not carried, and listed on its sheet "{NOT_CARRIED}":')
        print(*(f"  {note}" for note in left_behind[:MOST_FAILURES_SHOWN]), sep="\n")
        print(
            *[f"  ... and {len(left_behind) - MOST_FAILURES_SHOWN:,} more\n"]
            * (len(left_behind) > MOST_FAILURES_SHOWN),
            end="",
        )
    for warning in warnings:
        print(f"To look at, on {warning}")
    return 0
