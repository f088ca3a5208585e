"""`xlhydro upgrade`, on workbooks that the first release really wrote."""

import io
import re
from datetime import datetime

import openpyxl
import pytest
from openpyxl.comments import Comment
from openpyxl.workbook.defined_name import DefinedName

from tests.support.released import FORMAT_2, FORMAT_3, released
from tests.support.workbooks import as_read, built, column, laid_out, stored
from tests.workbooks.changed_inputs import CHANGES, by_column
from xlhydro.cli import main
from xlhydro.commands.upgrade import upgraded
from xlhydro.hosts.embedded import calculate_book
from xlhydro.workbooks.templates import template_names
from xlhydro.xlsx import open_package, read_book
from xlhydro.xlsx.addresses import parse_area
from xlhydro.xlsx.patching import Edit, patch_sheet

pytestmark = pytest.mark.filterwarnings("ignore:Print area cannot be set")
TITLE = {"project": "=Mühle & Sons", "made_by": "007", "checked_on": 46095.0}


@pytest.fixture(scope="module")
def last_release(tmp_path_factory):
    return released(tmp_path_factory.mktemp("released"), "templates", commit=FORMAT_3) / "templates"


def typed_in(book, names):
    """Each input's values by row, without the last figures, which programs round differently."""
    found = {}
    for name in names:
        area = parse_area(book.definition(name, ""))
        values = next(it for it in book.sheets if it.name == area.sheet).values
        cells = {at[0] - area.top: values[at] for at in area.positions() if at in values}
        found[name] = {row: float(f"{it:.13g}") if isinstance(it, float) else it for row, it in cells.items()}
    return found


def inputs_of(path, template, edition="si"):
    """Today's, less those that came later."""
    book = as_read(path)
    return [name for name in laid_out(template, edition).inputs if book.definition(name, "")]


def filled(source, path, inputs):
    """A copy with those cells typed over, and every other byte as it was."""
    package, book = open_package(source), as_read(source)
    for sheet in book.sheets:
        edits = {}
        for name, value in inputs.items():
            if (area := parse_area(book.definition(name, ""))).sheet == sheet.name:
                cells = [row[0] for row in value] if isinstance(value, list) else [value]
                cells = [(it - datetime(1899, 12, 30)).days if isinstance(it, datetime) else it for it in cells]
                for at, cell in zip(area.positions(), cells + [None] * 60, strict=False):
                    edits[at] = Edit(cell, constant=True)
        patch_sheet(package, sheet.part, edits)
    path.write_bytes(package.to_bytes())
    return path


@pytest.mark.parametrize("template", CHANGES)
@pytest.mark.parametrize("case", [0, -1])
def test_every_typed_value_is_carried_and_nothing_of_ours_is_listed(first_release, tmp_path, template, case):
    edition, inputs = CHANGES[template][case]
    source = first_release / f"{template}-{edition}.xlsx"
    old = filled(source, tmp_path / "old.xlsx", by_column(template, edition, inputs) | TITLE)
    before, names = old.read_bytes(), inputs_of(source, template, edition)
    result, then = upgraded(old), read_book(open_package(old))
    assert typed_in(read_book(open_package(result.content)), names) == typed_in(then, names)
    assert result.left_behind == [] and result.carried == sum(map(len, typed_in(then, names).values()))
    assert old.read_bytes() == before


@pytest.mark.calc
@pytest.mark.parametrize("template", CHANGES)
def test_so_too_once_calc_has_saved_it(calc_without_extension, first_release, tmp_path, template):
    old = first_release / f"{template}-si.xlsx"
    names = inputs_of(old, template)
    with calc_without_extension.open(old) as book:
        book["project"] = "Saved by Calc"
        result = upgraded(book.save(tmp_path / "saved.xlsx"))
    expected = typed_in(as_read(old), names) | {"project": {0: "Saved by Calc"}}
    carried = typed_in(read_book(open_package(result.content)), names)
    assert carried == expected
    # Two of the first examples passed wrongly: a backwater's freeboard, and a valve's surge.
    failing = {"channel-design": ["Channel", "Backwater"], "pipeline-profile": ["Design"]}.get(template, [])
    assert (result.left_behind, [warning.partition(":")[0] for warning in result.warnings]) == ([], failing)


@pytest.mark.parametrize("edition", ["si", "us"])
def test_a_pipeline_of_format_2_still_calculates_and_upgrades_to_the_same_answers(tmp_path, edition):
    path = f"templates/pipeline-profile-{edition}.xlsx"
    old = filled(released(tmp_path, path, commit=FORMAT_2) / path, tmp_path / "old.xlsx", TITLE | {"cover": 2})
    result, names = upgraded(old), inputs_of(old, "pipeline-profile", edition)
    assert typed_in(read_book(open_package(result.content)), names) == typed_in(as_read(old), names)
    then, now = calculate_book(old), calculate_book(result.content, {"transient": "Off"})
    assert result.left_behind == [] and column(now, "lines_peak") == pytest.approx(column(then, "lines_peak"))
    assert (now["xlhydro_format"], now["task"], now["mass_price"]) == (4, "Check mine", None)
    assert now["verdict"] == then["verdict"] and len(column(then, "lines_peak")) > 40


@pytest.mark.parametrize("template", template_names())
def test_the_last_release_of_formats_2_and_3_calculates_and_comes_through_whole(last_release, tmp_path, template):
    old = filled(last_release / f"{template}-us.xlsx", tmp_path / "old.xlsx", TITLE)
    result, names = upgraded(old), inputs_of(old, template, "us")
    assert typed_in(read_book(open_package(result.content)), names) == typed_in(as_read(old), names)
    assert result.left_behind == [] and not calculate_book(old).failures
    assert calculate_book(old)["verdict"].startswith("OK")


def test_so_too_as_excel_spells_its_formulas(first_release, tmp_path):
    """Excel stores each call as one to a linked add-in; this stands in for a file that it saved."""
    package = open_package(first_release / "hgl-plot-si.xlsx")
    for name in [name for name in package.parts if "worksheets/sheet" in name]:
        package.parts[name] = re.sub(rb"\b(PIPELINE_|HYDRO_|DARCY_|WATER_)(?=\w+\()", rb"[1]!\1", package.parts[name])
    (tmp_path / "old.xlsx").write_bytes(package.to_bytes())
    assert b"[1]!PIPELINE_Q(" in b"".join(package.parts.values())
    result = upgraded(tmp_path / "old.xlsx")
    assert (
        result.left_behind == [] and calculate_book(result.content)["flow"] == calculate_book(built("hgl-plot"))["flow"]
    )


def test_what_is_the_users_own_is_listed_here_and_in_the_new_workbook(first_release, tmp_path, capsys):
    book = openpyxl.load_workbook(first_release / "pipe-forces-si.xlsx")
    sheet = book["Forces"]

    def named(name):
        return sheet[book.defined_names[name].value.split("!")[1].replace("$", "")]

    named("flow").value = "=Mine!A1*2"
    named("surge").value = 123.5
    named("highest").value = named("highest").value.replace("pressure+surge", "pressure+1.5*surge")
    named("length").comment = Comment("From drawing 12", "A. Checker")
    sheet["M3"], sheet["M4"] = "=SUM(1,2)", "ask the maker"
    book.create_sheet("Mine")["A1"] = 40
    book.defined_names["my_factor"] = DefinedName("my_factor", attr_text="Mine!$A$1")
    del book.defined_names["throat"]
    book.save(old := tmp_path / "old.xlsx")
    new = tmp_path / "new.xlsx"
    assert main(["upgrade", str(old), "--out", str(new)]) == 0
    printed, listed = capsys.readouterr().out, "\n".join(stored(new)["Not carried"].values.values())
    for words in (
        *(
            "=Mine!A1*2: it has no value",
            "the value 123.5",
            "1.5*surge",
            '"From drawing 12"',
            "M3, the formula =SUM(1,2)",
        ),
        *('M4, the value "ask the maker"', 'sheet "Mine", with 1 cell', "name my_factor", "named throat has lost"),
    ):
        assert words in printed and words in listed, words
    after = calculate_book(new)
    assert (after["flow"], after["throat"], after["diameter"]) == (None, None, 300)
    assert "Flow is empty" in printed


def test_a_table_that_was_made_longer_keeps_its_rows(first_release, tmp_path):
    heads = [[0.1 + row / 1e5] for row in range(2300)]
    package = open_package(first_release / "weir-calibration-si.xlsx")
    package.parts["xl/workbook.xml"] = re.sub(
        rb"(Logger!\$[AB]\$\d+:\$[AB]\$)\d+", rb"\g<1>2600", package.parts["xl/workbook.xml"]
    )
    old = filled(package.to_bytes(), tmp_path / "old.xlsx", {"logger_head": heads})
    assert column(calculate_book(upgraded(old).content), "logger_head") == pytest.approx([row[0] for row in heads])


def plain_workbook(_):
    openpyxl.Workbook().save(saved := io.BytesIO())
    return saved.getvalue()


@pytest.mark.parametrize(
    ("content", "out", "cause"),
    [
        (lambda _: built("pipe-forces"), "new.xlsx", "is up to date"),
        (plain_workbook, "new.xlsx", "not made from an xlhydro template"),
        (lambda old: old.with_name("self-test.xlsx").read_bytes(), "new.xlsx", "not made from an xlhydro template"),
        (lambda old: filled(old, old.with_name("changed.xlsx"), {"units": "US"}).read_bytes(), "new.xlsx", "misread"),
        (lambda old: b"PK", "new.xlsx", "damaged"),
        (lambda old: old.read_bytes(), "old.xlsx", "never changed"),
        (lambda old: old.read_bytes(), "mine.xlsx", "exists already"),
        (lambda old: old.read_bytes(), "new.ods", "call it"),
    ],
)
def test_refuses_and_leaves_all_as_it_was(first_release, tmp_path, capsys, content, out, cause):
    files = {"old.xlsx": content(first_release / "pipe-forces-si.xlsx"), "mine.xlsx": b"mine"}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    forced = ["--force"] * (out == "old.xlsx")
    assert main(["upgrade", str(tmp_path / "old.xlsx"), "--out", str(tmp_path / out), *forced]) == 2
    assert cause in capsys.readouterr().err
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files
