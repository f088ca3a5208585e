import pytest
from openpyxl.formula.translate import Translator
from openpyxl.utils import get_column_letter

from xlhydro.xlsx.addresses import Area, column_letters, column_number, moved, parse_area
from xlhydro.xlsx.syntax import our_name


def test_column_letters_match_openpyxl():
    for number in range(1, 16385, 7):
        assert column_letters(number) == get_column_letter(number)
        assert column_number(get_column_letter(number)) == number


@pytest.mark.parametrize(
    ("text", "area"),
    [
        ("b3", Area("", 3, 2, 3, 2)),
        ("'Bob''s 1!'!$C$9:A1", Area("Bob's 1!", 1, 1, 9, 3)),
        ("Data!B:C", Area("Data", 1, 2, 1048576, 3)),
        ("Flow", None),
        ("XFE1", None),
        ("A0", None),
    ],
)
def test_areas(text, area):
    assert parse_area(text) == area
    assert area is None or parse_area(str(area)) == area


@pytest.mark.parametrize(
    "formula", ['=LOG10(A1)+$B2*C$3&"A1"', "=SUM('Q1 A1'!A1:B2,C:D,3:4,$E:$E)", "=flow_A1*1E5+Sheet1!B2"]
)
def test_filling_matches_openpyxl(formula):
    assert moved(formula, 3, 2) == Translator(formula, "A1").translate_formula("C4")


@pytest.mark.parametrize(
    "written",
    ["darcy_hl", "[1]!DARCY_HL", r"'C:\Users\a b\xlhydro.xlam'!DARCY_HL", "ORG.XLHYDRO.FUNCTIONS.DARCY_HL"],
)
def test_our_functions_are_known_however_they_are_stored(written):
    assert our_name(written) == "DARCY_HL"


def test_other_functions_are_not_ours():
    assert [our_name(name) for name in ("SUM", "COM.OTHER.DARCY_HL", "")] == [None] * 3


def test_filling_moves_both_ends_of_a_range_that_names_its_sheet_at_either():
    assert moved("SUM(A1:Pipes!B2,Pipes!A1:Pipes!B$2)", 1, 1) == "SUM(B2:Pipes!C3,Pipes!B2:Pipes!C$2)"
