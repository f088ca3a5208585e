"""Slips must not pass as OK, and sound input must."""

import re
from pathlib import Path

import pytest

from tests.support.cases import cases
from tests.support.catalogue import cells, examples
from tests.support.slips import CALCULATING, unnoticed
from xlhydro.formulas import check
from xlhydro.hosts.embedded import calculate

# Under each reason: a formula, an argument, and a slip that moves the answer with no warning.
LISTED = Path(__file__).with_name("unnoticed-slips.txt").read_text("utf-8")
BLAMES_A_SLIP = re.compile(r"unusually|check (its|the) unit|is taken as|real works|was not used|fault of its own")


@pytest.mark.parametrize("formula", CALCULATING, ids=lambda formula: formula.name)
def test_only_the_listed_slips_go_unnoticed(formula):
    listed = [line.split(", ") for line in LISTED.splitlines() if line.startswith(f"{formula.name}, ")]
    assert unnoticed(formula) == {(name, slip) for _, name, slip in listed}


def test_each_listed_slip_stands_under_a_reason():
    assert all(re.fullmatch(r"# .{30,}\.(\n[A-Z_]+, \w+, .+)+\n?", group) for group in LISTED.split("\n\n"))


@pytest.mark.parametrize(("formula", "example"), examples(lambda formula, _: formula.result is not None))
def test_no_example_is_taken_for_a_slip(formula, example):
    assert not BLAMES_A_SLIP.search(" ".join(cells(check(formula.name, example.args))))


def test_no_textbook_case_is_taken_for_a_slip():
    warnings = []
    for case in (case for name in ("textbooks", "published", "worked-examples") for case in cases(name)):
        calculate(case["formula"], warnings)
    # One book's venturi has a cd of 0.808, where the standard's lie from 0.98 to 0.995.
    assert list(filter(BLAMES_A_SLIP.search, warnings)) == ["VENTURI_DP: cd 0.808 is unusually small: check it"]


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ('BEND_FORCE({1000;"1000 Pa"},0.1,0.3,90,,,,"resultant")', 'write "1000 kPa" if that is meant'),
        ('BEND_FORCE("1000 Pa",0.1,0.3,2.5,,,,"resultant")', "OK"),
        ('BEND_FORCE(3,0.1,0.3,"1.37 deg",,,,"resultant","pressure=bar")', "OK"),
        ("VNOTCH_Q(0.2,1.571,0.58)", 'write "1.571 rad"'),
    ],
)
def test_what_is_said_of_a_bare_number(formula, words):
    said = calculate(f"=HYDRO_WHY({formula})")
    assert said == "OK" if words == "OK" else words in said
