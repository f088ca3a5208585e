"""xlhydro upgrade: a filled-in template of an earlier format, carried into today's."""

import argparse
from pathlib import Path

from xlhydro.cli import Commands
from xlhydro.cli._results import MOST_FAILURES_SHOWN, write_utf8
from xlhydro.problems import UserError


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "upgrade",
        help="bring a filled-in template up to date, or make room for more rows",
        description="Write a copy of a workbook with today's template in place of its old one. Your inputs and your "
        "own sheets, formulas, notes and pictures come with it. The old workbook is never changed.",
    )
    parser.add_argument("book", type=Path, metavar="OLD.xlsx")
    parser.add_argument("--out", type=Path, metavar="NEW.xlsx", required=True, help="the workbook to write")
    parser.add_argument(
        "--rows", type=int, default=0, metavar="N", help="make room for N rows, even if it is up to date"
    )
    parser.add_argument("--force", action="store_true", help="replace NEW.xlsx if it exists")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from xlhydro.commands.freeze import suffix_of
    from xlhydro.commands.upgrade import NOTES_SHEET, upgraded
    from xlhydro.files import check_new_file, write_new_file

    write_utf8()
    old, new = options.book, options.out
    if new.exists() and old.exists() and new.samefile(old):
        raise UserError(f"{new} is the old workbook, which is never changed; give the new one another name")
    if new.suffix.lower() != (suffix := suffix_of(old)):
        raise UserError(f"the new workbook is an {suffix} file, as the old one is; call it {new.with_suffix(suffix)}")
    check_new_file(new, options.force)
    content, notes, warnings = upgraded(old, rows=options.rows)
    write_new_file(new, content, options.force)
    print(f"Wrote {new}. {old} is unchanged.")
    if notes:
        print(f'Look at these, which are also on its sheet "{NOTES_SHEET}":')
    for place, text in notes[:MOST_FAILURES_SHOWN]:
        print(f"  {place}: {text}")
    if len(notes) > MOST_FAILURES_SHOWN:
        print(f"  ... and {len(notes) - MOST_FAILURES_SHOWN:,} more")
    for warning in warnings:
        print(f"To look at, on {warning}")
    return 0
