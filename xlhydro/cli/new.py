"""`xlhydro new`: a template to fill in, or filled from the user's own file."""

import argparse
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from pathlib import Path
from typing import Any

from xlhydro.cli import Commands
from xlhydro.problems import UserError
from xlhydro.workbooks import self_test

_TICK = 15  # seconds


def register(commands: Commands) -> None:
    summary = "make a workbook from a template, or list the templates"
    about = f"{summary.capitalize()}. It never overwrites a file."
    parser = commands.add_parser("new", help=summary, description=about)
    parser.add_argument("template", nargs="?", metavar="TEMPLATE", help="leave it out to list them")
    parser.add_argument("file", nargs="?", type=Path, metavar="FILE", help="the workbook to make (TEMPLATE.xlsx)")
    parser.add_argument("--units", type=str.lower, choices=("si", "us"), help="the edition (si, or that of your data)")
    parser.add_argument("--rows", type=int, default=0, metavar="N", help="make room for N rows in its long tables")
    data = "fill it from your table, logger export or route; repeat it for a sewer's or pond's other tables"
    parser.add_argument("--data", action="append", type=Path, metavar="THEIRS", help=data)
    group = parser.add_argument_group("for a data file that leaves something unsaid")
    add = partial(group.add_argument, action=_Hint, dest="hints", default=[])
    add("--table", metavar="NAME", help="which of the template's tables to fill")
    add("--sheet", metavar="NAME", help="which sheet of your workbook, or which track, to read")
    add("--only", metavar="NAME", help="which station, cross-section, curve or storm to take")
    add("--column", metavar="NAME=HEADER", help="take NAME from that header or number")
    add("--data-units", metavar="UNITS", help='the units of your file, like "US" or "head=mm; flow=L/s"')
    add("--decimal", choices=("point", "comma"), help="its decimal mark")
    add("--dates", choices=("dmy", "mdy", "ymd"), help="its order of day, month and year")
    add("--encoding", metavar="NAME", help="its text encoding, like cp1250")
    add("--for", metavar="THEIRS", help="the options after this describe that data file, and not the first")
    parser.set_defaults(run=run)


class _Hint(argparse.Action):
    """Keeps the options in order, as each describes the file that the last --for named."""

    def __call__(self, parser: object, namespace: argparse.Namespace, value: Any, option: str | None = None) -> None:
        namespace.hints = [*namespace.hints, (self.option_strings[0].removeprefix("--"), value)]


def run(options: argparse.Namespace) -> int:
    if options.template is None:
        return _list_templates()
    from xlhydro.commands.new import Request, make_workbook
    from xlhydro.importers.hints import Hints

    first, *more = files = options.data or [None]
    file, hints = first, {first: Hints()}
    for option, value in options.hints:
        if option == "for":
            if not (file := next((it for it in files if it and value in (it.name, str(it))), None)):
                raise UserError(f"--for {value} is not a file that --data names")
            hints.setdefault(file, Hints(decimal=hints[first].decimal, encoding=hints[first].encoding))
        elif option == "column":
            hints[file] = hints[file].answered({"columns": _column(value)})
        else:
            hints[file] = hints[file].answered({option.removeprefix("data-"): value})
    request = Request(options.template, options.file, options.units, options.rows, first, hints[first], more, hints)
    with _ticking():
        make_workbook(request, _say, _progress)
    return 0


def _list_templates() -> int:
    from xlhydro.workbooks.templates import find_template, template_names

    width = max(map(len, template_names()), default=0)
    _say(*(f"{name:{width}}  {find_template(name).summary}" for name in template_names()))
    _say(f"{self_test.NAME:{width}}  {self_test.SUMMARY}")
    _say("", "Make one with: xlhydro new TEMPLATE [FILE] [--units si|us] [--data THEIRS]")
    return 0


def _column(pair: str) -> dict[str, str]:
    key, _, header = pair.partition("=")
    if not header.strip():
        raise UserError(f"--column {pair} should be like --column head=Stage or --column head=2")
    return {"_".join(key.lower().split()): header.strip()}


def _say(*lines: str) -> None:
    """Their headers may have control codes."""
    for line in lines:
        print("".join(letter if letter.isprintable() else "?" for letter in line), flush=True)


def _progress(step: str) -> None:
    print(f"{step} ...", file=sys.stderr, flush=True)


@contextmanager
def _ticking() -> Iterator[None]:
    """A year of logger readings takes a minute or two, most of it in one step."""
    done = threading.Event()

    def tick() -> None:
        for seconds in count(_TICK, _TICK):
            if done.wait(_TICK):
                return
            _progress(f"  still working after {seconds} s")

    threading.Thread(target=tick, daemon=True).start()
    try:
        yield
    finally:
        done.set()
