"""A template with changed inputs, calculated with or without Calc.

Inputs go by name. A table is given as rows without the header, which replace the example's; None empties a cell.
`python -m tests.support.workbooks NAME FOLDER [si|us]` writes a picture of each page as Calc prints it.
"""

import subprocess
import sys
import tempfile
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest

from tests.support.calc import Calc
from xlhydro.hosts.embedded import calculate_book
from xlhydro.shipped import shipped
from xlhydro.workbooks.kit.build import finish, lay_out
from xlhydro.workbooks.templates import find_template, template_names
from xlhydro.xlsx import open_package, read_book


@cache
def laid_out(template, edition="si"):
    """The layout of a Template, or of the one with that name."""
    return lay_out(find_template(template) if isinstance(template, str) else template, edition)


@cache
def built(template, edition="si"):
    """One with a name is the shipped file, which test_templates.py shows to be fresh."""
    return shipped(template, edition) if isinstance(template, str) else finish(laid_out(template, edition)).content


def placed_inputs(template, edition, inputs):
    """Each input as its cells' address and rows that fill them."""
    book, placed = laid_out(template, edition), {}
    for name, value in inputs.items():
        if name in book.tables:
            table = book.tables[name]
            area, rows = table.body, value
        else:
            assert name in book.inputs, f"{name} is not an input"
            area = book.names[name]
            rows = [[cell] for cell in value] if area.rows > 1 else [[value]]
        assert len(rows) <= area.rows, f"{name} holds {area.rows} rows"
        # Past the example, which is shorter than this, the rows are empty already.
        rows = [*rows, *[[]] * (min(area.rows, 60) - len(rows))]
        placed[area._replace(rows=len(rows))] = [[*row, *[None] * (area.columns - len(row))] for row in rows]
    return placed


def calculated(template, edition="si", /, **inputs):
    """With no office suite. book["name"] is a value, or rows."""
    placed = placed_inputs(template, edition, inputs)
    return calculate_book(built(template, edition), {str(area): rows for area, rows in placed.items()})


def cases(*editions):
    """Runs a test on every template."""
    return pytest.mark.parametrize(
        ("template", "edition"), [(name, it) for name in template_names() for it in editions]
    )


@cache
def as_read(content):
    """A workbook from its bytes, or from a path that is not written again. It is shared, so must not be changed."""
    return read_book(open_package(content))


def stored(content):
    """Its sheets by name."""
    return {sheet.name: sheet for sheet in as_read(content).sheets}


def differences(ours, theirs):
    """Cells that differ by more than rounding."""

    def same(one, other):
        if isinstance(one, float) and isinstance(other, float):
            return abs(one - other) <= max(1e-6 * abs(other), 1e-9)
        return ("" if one is None else one) == ("" if other is None else other)

    unequal = {
        at for one, other in ((ours, theirs), (theirs, ours)) for at, it in one.items() if it != other.get(at, "")
    }
    return [(at, ours.get(at), theirs.get(at)) for at in unequal if not same(ours.get(at), theirs.get(at))]


class InCalc:
    """A workbook of tests.support.calc that can also be printed."""

    def __init__(self, book, name):
        self._book, self._name = book, name

    def __getattr__(self, name):
        return getattr(self._book, name)

    def __getitem__(self, where):
        return self._book[where]

    def __setitem__(self, where, value):
        self._book[where] = value

    def pdf(self, folder):
        Path(folder).mkdir(parents=True, exist_ok=True)
        return self._book.save(Path(folder, f"{self._name}.pdf"))

    def pages(self, folder):
        """The text of each printed page."""
        command = ["pdftotext", "-layout", self.pdf(folder), "-"]
        return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.split("\f")[:-1]

    def pictures(self, folder, dpi=80, most=12):
        """A PNG of each printed page."""
        pdf = self.pdf(folder)
        for old in pdf.parent.glob(f"{pdf.stem}-[0-9]*.png"):
            old.unlink()
        subprocess.run(["pdftoppm", "-png", "-r", str(dpi), "-l", str(most), pdf, pdf.with_suffix("")], check=True)
        return sorted(pdf.parent.glob(f"{pdf.stem}-[0-9]*.png"))


@contextmanager
def opened(calc, template, edition="si", /, **inputs):
    """In real Calc. `template` may also be the Path of a workbook, with no inputs."""
    with tempfile.TemporaryDirectory() as folder:
        path = template
        if not isinstance(template, Path):
            path = Path(folder, f"{laid_out(template, edition).template.name}-{edition}.xlsx")
            path.write_bytes(built(template, edition))
        with calc.open(path) as book:
            for area, rows in placed_inputs(template, edition, inputs).items() if inputs else ():
                book[str(area)] = rows
            yield InCalc(book, path.stem)


def said(book, template):
    """Each check of a template that does not pass, with its reading."""
    readings = {name: book[name] for name in laid_out(template).checks}
    return {name: reading for name, reading in readings.items() if reading not in ("OK", "Does not apply")}


def column(book, name):
    """A named column as a flat list, without its unused rows."""
    cells = [row[0] for row in book[name]]
    while cells and cells[-1] in ("", None):
        cells.pop()
    return cells


if __name__ == "__main__":
    name, folder, *edition = sys.argv[1:]
    with Calc() as running, opened(running, Path(name) if name.endswith(".xlsx") else name, *edition) as example:
        print(*example.pictures(folder), sep="\n")
