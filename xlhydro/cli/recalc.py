"""xlhydro recalc: calculate a workbook with no office suite."""

import argparse
import sys
from pathlib import Path

from xlhydro.cells.values import CellError
from xlhydro.cells.wording import plural
from xlhydro.cli import Commands
from xlhydro.cli._results import as_json, print_failures, write_utf8


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "recalc",
        help="calculate a workbook and list its failing cells",
        description="Calculate a workbook and report each failing cell with its reason. The workbook is never changed.",
    )
    parser.add_argument("book", type=Path, metavar="BOOK.xlsx")
    parser.add_argument("--out", type=Path, metavar="FILE", help="write a copy with fresh values")
    parser.add_argument("--force", action="store_true", help="replace FILE if it exists")
    parser.add_argument("--json", action="store_true", help="print the failures and all calculated values as JSON")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from xlhydro.hosts.embedded.book import calculate_book, check_copy
    from xlhydro.xlsx.addresses import cell_name
    from xlhydro.xlsx.name_clashes import name_clashes

    write_utf8()
    if options.out:
        check_copy(options.book, options.out, options.force)
    book = calculate_book(options.book)
    if options.out:
        book.write_copy(options.out, options.force)
    for clash in name_clashes(book.book):
        print(f"Warning: {clash}", file=sys.stderr)
    if options.json:
        failures = [
            {"sheet": f.sheet, "cell": f.cell, "error": f.error.code, "why": f.error.why} for f in book.failures
        ]
        values = {sheet: {cell_name(*p): cells[p] for p in sorted(cells)} for sheet, cells in book.calculated.items()}
        for failure in book.failures:
            if isinstance(values.get(failure.sheet, {}).get(failure.cell), CellError):
                values[failure.sheet][failure.cell] = failure.error
        print(as_json({"failures": failures, "values": values}))
    else:
        print_failures(book.failures)
        count = sum(map(len, book.calculated.values()))
        print(f"{plural(count, 'cell')} calculated, {len(book.failures) or 'none'} failing")
        if options.out:
            print(f"Wrote {options.out}")
    return int(bool(book.failures))
