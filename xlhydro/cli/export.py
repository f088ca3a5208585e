"""xlhydro export: a water network for EPANET, or a sewer for SWMM."""

import argparse
from pathlib import Path

from xlhydro.cli import Commands
from xlhydro.files import check_new_file, write_new_file
from xlhydro.problems import UserError


def register(commands: Commands) -> None:
    parser = commands.add_parser(
        "export",
        help="write a water network as an EPANET input file, or a sewer as a SWMM input file",
        description="Write a water-network workbook as an EPANET .inp file, with all that was carried from the file "
        "that it came from; or a storm-sewer or sanitary-sewer workbook as a SWMM .inp file that shows its design "
        "flows. The workbook is never changed.",
    )
    parser.add_argument("book", type=Path, metavar="BOOK.xlsx")
    parser.add_argument("--out", type=Path, metavar="MODEL.inp", required=True, help="the file to write")
    parser.add_argument("--force", action="store_true", help="replace it if it exists")
    parser.set_defaults(run=run)


def run(options: argparse.Namespace) -> int:
    from xlhydro.commands.export import exported

    if options.out.suffix.lower() != ".inp":
        raise UserError(f"an EPANET or SWMM input file ends in .inp; call it {options.out.with_suffix('.inp')}")
    check_new_file(options.out, options.force)
    content, account = exported(options.book)
    write_new_file(options.out, content, options.force)
    print(f"Wrote {options.out}.", *account, sep="\n")
    return 0
