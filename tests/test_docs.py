"""The manual's generated pages are fresh, its examples give what it says, and its links lead somewhere."""

import re
from decimal import Decimal
from pathlib import Path

import pytest

from tools import reference, verification
from xlhydro.cells.values import CellError
from xlhydro.hosts.embedded import calculate
from xlhydro.workbooks.kit.build import lay_out

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CHANGELOG.md", *sorted((ROOT / "docs").rglob("*.md"))]
WRITTEN = [page for page in PAGES if not page.read_text("utf-8").startswith(reference.GENERATED)]

# A formula in backticks, and any result that follows it after "gives" or in a table's next column.
EXAMPLE = re.compile(r"`(=[A-Z_]+\([^`]*\))`(?:(?: gives| \|) (-?\d[\d.]*\d|\d|`#[^`]+`|\"[^|\n]*\"))?")
NOT_LITERAL = re.compile(r"\b[A-Z]{1,2}\$?\d|\.\.\.|\(\)|(?<![\d.])\b[a-z]|[A-Z][a-z]")


def _with_commas(formula):
    """Some examples are written as in a locale that separates arguments with semicolons."""
    return formula.replace(",", ".").replace(";", ",") if ";" in formula and not {'"', "{"} & set(formula) else formula


def examples():
    for page in WRITTEN:
        for formula, said in EXAMPLE.findall(page.read_text("utf-8")):
            if not NOT_LITERAL.search(re.sub(r'"[^"]*"', "", formula)):
                yield pytest.param(_with_commas(" ".join(formula.split())), said, id=f"{page.name}-{formula[:50]}")


@pytest.mark.parametrize(("formula", "said"), list(examples()))
def test_example(formula, said):
    got = calculate(formula)
    if said.startswith("`#"):
        assert got.code == said.strip("`")
    elif said.startswith('"'):
        assert got == said[1:-1]
    elif said:
        assert round(got, -Decimal(said).as_tuple().exponent) == float(said)
    else:
        assert not isinstance(got, CellError), got


def test_generated_pages_are_fresh():
    pages = reference.pages() | verification.page()
    stale = [name for name, text in pages.items() if (ROOT / name).read_text("utf-8") != text]
    assert not stale, "run `python run.py generate`"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for link in re.findall(r"(?<!\\)\[[^\]\\]*\]\(([^)\s:]+)\)", page.read_text("utf-8")):
        path, _, anchor = link.partition("#")
        target = (page.parent / path) if path else page
        assert target.exists(), link
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles], link


def test_the_python_examples_run():
    programs = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text("utf-8"), re.DOTALL)
    assert programs
    for program in programs:
        exec(program, {})


def test_the_example_of_a_template_is_laid_out():
    program = re.search(r"```python\n(.*?)```", (ROOT / "docs" / "writing-templates.md").read_text("utf-8"), re.DOTALL)
    exec(program[1], names := {})
    assert "Pipe" in [sheet.name for sheet in lay_out(names["TEMPLATE"], "si").sheets]


@pytest.mark.parametrize("page", WRITTEN, ids=lambda page: page.name)
def test_the_modules_that_a_page_names_exist(page):
    modules = [
        f"/{path.relative_to(ROOT).as_posix()}" for it in ("xlhydro", "tests") for path in (ROOT / it).rglob("*.py")
    ]
    named = set(re.findall(r"`([\w/]+\.py)`", page.read_text("utf-8"))) - {"run.py"}
    assert not [name for name in named if not any(module.endswith(f"/{name}") for module in modules)]
