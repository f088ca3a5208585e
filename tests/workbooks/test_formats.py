"""What users have filled in keeps its meaning."""

from pathlib import Path

import pytest

from tests.support.earlier import EARLIER, described, label
from tests.support.workbooks import as_read
from tools import formats

RECORDED = formats.recorded(Path(__file__).parents[2])


def test_no_input_moves_without_a_new_format_version():
    changed = [key for key, inputs in formats.layouts().items() if RECORDED.get(key) != inputs]
    assert not changed, "raise TEMPLATE_FORMAT if this format is recorded already, then run `python run.py generate`"


@pytest.mark.parametrize("path", [path for path in EARLIER if described(path)[0] < 4], ids=label)
def test_a_released_template_has_its_inputs_where_they_are_recorded(path):
    number, name, edition = described(path)
    inputs = dict(each.split("=") for each in RECORDED[f"{name} {edition} format {number}"].split("; "))
    assert {key: as_read(path).definition(key, "").replace("$", "") for key in inputs} == inputs
