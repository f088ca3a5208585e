"""The flow-gauging template in real Calc."""

import numpy as np
import pytest

from tests.support.workbooks import column, laid_out, opened

NAME = "flow-gauging"

pytestmark = pytest.mark.calc


def test_typed_and_counted_velocities_make_one_gauging(calc):
    no = None
    verticals = [
        (0, 0),
        (2, 1, no, 1.5),
        (4, 3, no, no, no, 80, 40, no, no, 50, 50),
        (7, 2, no, 1, *[no] * 7, 0.9),
        (8, 0),
    ]
    with opened(calc, NAME, "us", pitch=2, intercept=0.1, verticals=verticals) as book:
        assert column(book, "verticals_velocity") == pytest.approx([0, 1.5, 3.1, 0.9, 0])
        assert (book["flow"], book["area"]) == pytest.approx((2 * 1.5 + 7.5 * 3.1 + 4 * 0.9, 13.5))
        assert book["flow_check"].startswith("Verticals row 9 carries 77.9%")
        book["method"] = "mean-section"
        assert book["flow"] == pytest.approx(1 * 0.75 + 4 * 2.3 + 7.5 * 2 + 1 * 0.45)
        book["pitch"] = None
        assert book["flow"] == "" and "Meter pitch is empty" in book["verdict"]
        assert book["flow_check"] != "OK"


def test_a_bad_velocity_leaves_the_section_and_the_other_verticals(calc):
    verticals = [(0, 0), (1, 0.5, None, 0.4), (2, 0.6, None, "fast"), (3, 0.4, None, 0.2), (4, 0)]
    with opened(calc, NAME, verticals=verticals) as book:
        assert (book["width"], book["area"], book["flow"]) == (4, pytest.approx(1.5), "")
        assert book["verdict"].startswith("Not OK. Inputs: Verticals row 9") and book["flow_check"] == "Not checked"


def test_both_kinds_of_dilution(calc):
    with opened(calc, NAME) as book:
        assert {book[name] for name in laid_out(NAME).checks} == {"OK"}
        rises = 0.47 * (np.array(column(book, "samples_reading")) - 210)
        assert book["dilution_flow"] == pytest.approx(2000 / (15 * rises.sum()))
        book["per_unit"] = None
        assert book["dilution_flow"] == "" and "Concentration per unit is empty" in book["dilution_verdict"]
    steady = {"injection": "constant rate", "injection_rate": 10, "strength": 100050, "background": 10}
    with opened(calc, NAME, "us", samples=[(None, 49), (None, 51)], **steady) as book:
        assert (book["dilution_flow"], book["dilution_check"]) == (pytest.approx(0.025 / 0.3048**3), "OK")
        book["injection"] = "slug"
        assert book["dilution_flow"] == "" and book["dilution_check"] != "OK"
