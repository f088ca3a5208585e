"""What users have filled in keeps its meaning."""

from pathlib import Path

import pytest

from tests.support.workbooks import as_read, differences, opened, stored
from tests.workbooks.changed_inputs import CORRECTED
from tools import formats
from xlhydro.hosts.embedded import calculate_book
from xlhydro.workbooks.templates import template_names
from xlhydro.xlsx.addresses import parse_area

RECORDED = formats.recorded(Path(__file__).parents[2])


def test_no_input_moves_without_a_new_format_version():
    changed = [key for key, inputs in formats.layouts().items() if RECORDED.get(key) != inputs]
    assert not changed, "raise TEMPLATE_FORMAT if this format is recorded already, then run `python run.py generate`"


@pytest.mark.parametrize("name", [name for name in template_names() if f"{name} si format 1" in RECORDED])
def test_a_released_template_is_as_recorded_and_still_gives_its_numbers(first_release, name):
    for edition in ("si", "us"):
        book = as_read(first_release / f"{name}-{edition}.xlsx")
        inputs = dict(each.split("=") for each in RECORDED[f"{name} {edition} format 1"].split("; "))
        assert {key: book.definition(key, "").replace("$", "") for key in inputs} == inputs
    again = calculate_book(first_release / f"{name}-si.xlsx")
    assert not again.failures
    areas = [parse_area(again.book.definition(key, "")) for key in CORRECTED * (name == "road-drainage")]
    for sheet in stored(first_release / f"{name}-si.xlsx").values():
        corrected = {at for area in areas if area.sheet == sheet.name for at in area.positions()}
        kept = [
            {at: it for at, it in cells.items() if at not in corrected}
            for cells in (sheet.values, again.values[sheet.name])
        ]
        changed = [] if sheet.hidden else differences(*kept)
        assert [then for _, then, _ in changed if then != "0.1.0, template format 1"] == []


@pytest.mark.calc
def test_a_released_template_whose_name_hides_a_function_in_excel_still_calculates_in_calc(calc, first_release):
    with opened(calc, first_release / "pipe-design-charts-si.xlsx") as book:
        before = book["reynolds"]
        book["flow"] = 2 * book["flow"]
        assert book["reynolds"] == pytest.approx(2 * before)
