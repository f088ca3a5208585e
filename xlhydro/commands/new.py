"""A new workbook from a template: its worked example, or filled from the user's own file."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

from xlhydro.cells.limits import MAX_TABLE_ROWS
from xlhydro.commands.intake import Intake
from xlhydro.commands.model_files import read_file, read_further_file
from xlhydro.files import write_new_file
from xlhydro.importers.hints import Hints
from xlhydro.problems import UserError
from xlhydro.shipped import shipped
from xlhydro.workbooks import self_test
from xlhydro.workbooks.kit.book import Book, Template
from xlhydro.workbooks.kit.book_parts import Filling
from xlhydro.workbooks.kit.build import completed, finishing, lay_out, left_to_set
from xlhydro.workbooks.templates import find_template

_SLOW_TO_READ = 200_000  # bytes
_ASSUMED = "The file does not give these units. If they are wrong, run again with --units or --data-units"


class Request(NamedTuple):
    template: str
    file: Path | None = None  # or a folder; by default the template's name
    edition: str | None = None  # by default that of the data, or SI
    rows: int = 0
    data: Path | None = None
    hints: Hints = Hints()
    more_data: Sequence[Path] = ()  # for the tables that go with the first
    more_hints: Mapping[Path, Hints] = {}  # for any of those


def make_workbook(request: Request, say: Callable[..., None], progress: Callable[[str], None]) -> None:
    """`say` takes the lines of the account for the user, and `progress` each long step. Raises UserError."""
    if request.template.lower().replace("_", "-") in (self_test.NAME, "selftest"):
        say(f"Made {_make_self_test(request)}. Open it in Excel or Calc: it should say PASS.")
        return
    template = find_template(request.template)
    path = _destination(request.file, template.name)
    if not 0 <= request.rows <= MAX_TABLE_ROWS:
        raise UserError(f"--rows must be between 1 and {MAX_TABLE_ROWS:,}")
    if request.data is None:
        if request.hints != Hints():
            raise UserError("those options describe a data file; name it with --data")
        edition = request.edition or "si"
        ready = None if request.rows else shipped(template.name, edition)
        book = None if ready else lay_out(template, edition, Filling(least_rows=request.rows))
        content, advice = completed(finishing(book), progress).content if book else ready or b"", []
    else:
        if request.data.is_file() and request.data.stat().st_size > _SLOW_TO_READ:
            progress(f"Reading {request.data.name}")
        book = _from_files(request, request.data, say)
        edition = book.edition
        content, warnings = completed(finishing(book), progress)
        advice = left_to_set(book) + [f"To look at, on {warning}" for warning in warnings]
    write_new_file(path, content)
    say(f"Made {path} ({edition.upper()} units)", *advice)


def _from_files(request: Request, path: Path, say: Callable[..., None]) -> Book:
    template = find_template(request.template)
    intake = read_file(path, template, request.edition, request.hints)
    for more in request.more_data:
        general = Hints(decimal=request.hints.decimal, encoding=request.hints.encoding)
        intake = read_further_file(intake, more, template, request.more_hints.get(more, general))
    say(*intake.account, *([_ASSUMED] if intake.units_assumed else []))
    return filled(template, intake, request.rows)


def filled(template: Template, intake: Intake, rows: int = 0) -> Book:
    tables = {intake.table: intake.rows, **intake.other_tables}
    return lay_out(template, intake.edition, Filling(tables, intake.values, rows, (), intake.account, intake.headers))


def _make_self_test(request: Request) -> Path:
    from xlhydro.workbooks.self_test.workbook import build_self_test

    if request.data or request.rows:
        raise UserError("the self-test has no table to fill; leave out --data and --rows")
    path = _destination(request.file, self_test.NAME)
    write_new_file(path, shipped(self_test.NAME) or build_self_test())
    return path


def _destination(file: Path | None, name: str) -> Path:
    path = Path(f"{name}.xlsx") if file is None else file / f"{name}.xlsx" if file.is_dir() else file
    if path.suffix.lower() in (".csv", ".tsv", ".txt"):
        raise UserError(f"{path} would be the workbook to make; to fill one from it, say --data {path}")
    if path.suffix.lower() in (".xls", ".xlsm", ".ods"):
        raise UserError(f"a template is an .xlsx file; call it {path.with_suffix('.xlsx')}")
    if path.suffix.lower() != ".xlsx":
        path = path.with_name(f"{path.name}.xlsx")
    if path.exists() or path.is_symlink():
        raise UserError(f"{path} already exists and was left as it is; give another file name")
    if not path.parent.is_dir():
        raise UserError(f"there is no folder {path.parent}")
    return path
