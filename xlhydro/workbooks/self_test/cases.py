"""What the self-test asks: every example of the catalogue, then what only a sheet can show."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from datetime import datetime
from math import pi, radians, sqrt, tan
from typing import NamedTuple

from xlhydro import __version__
from xlhydro.cells.values import NOT_AVAILABLE, NUM, VALUE, CellError
from xlhydro.formulas import catalogue, evaluate

RANGES, WORK = "Ranges", "Work"


@dataclass(frozen=True)
class Case:
    group: str
    name: str
    formula: str
    expect: float | str | bool | CellError
    about: str = ""
    source: str = ""
    _: KW_ONLY
    rel_tol: float = 1e-9
    partly: bool = False  # the result need only contain the text


class Block(NamedTuple):
    """An array formula on the Ranges sheet, under a title."""

    title: str
    cells: str
    formula: str
    spills: bool = True  # False: it has a fixed size, as in the templates


def _notch(head: float, angle: float = 90) -> float:
    return 8 / 15 * 0.6 * sqrt(2 * 9.80665) * tan(radians(angle / 2)) * head**2.5


_EQUATION = "8/15 cd √(2g) tan(angle/2) head^2.5"
_RULE = "a rule of every formula"
_MEANT = "Meant to be an error"
# Excel takes another route to enter an array formula of more than 255 characters.
_LONG = "+".join(["VNOTCH_Q(A12:A13,90,0.6)"] * 11)

# The typed cells of the Ranges sheet. A6 stays blank.
INPUTS = {"A4": 0.1, "A5": "200 mm", "A6": None, "A7": "3 kg", "A12": 0.1, "A13": 0.2, "B11": 60, "C11": 90}
BLOCKS = (
    Block("A column of heads gives a column of flows", "B4:B7", "=VNOTCH_Q(A4:A7,90,0.6)"),
    Block("A column of heads by a row of angles gives a grid", "B12:C13", "=VNOTCH_Q(A12:A13,B11:C11,0.6)"),
    Block("A row gives a row", "B17:C17", "=VNOTCH_Q(0.2,B11:C11,0.6)"),
    Block("Several results come as a table", "A21:C25", "=CHANNEL_GEOMETRY(1.5,4,2)"),
    Block("A column of checks", "A29:A30", '=HYDRO_CHECK("VNOTCH_Q",A12:A13,90,{0.6;6})', spills=False),
    Block("A long array formula", "A34:A35", f"={_LONG}", spills=False),
)

# A hidden, protected sheet, as a template has for its working. B3 and A4 stay blank.
WORK_INPUTS: dict[str, float | str | datetime] = {
    **{"B1": 0.2, "B2": "SI; flow=L/s", "A3": 0.1, "A5": 0.2},
    **{"A8": "length", "B8": "diameter", "C8": "friction_factor", "A9": 800, "B9": 0.5, "C9": 0.02},
    **{"A13": datetime(2024, 3, 1, 6), "B13": 0.5, "A14": datetime(2024, 3, 2, 6), "B14": 1.5},
}
WORK_ARRAYS = {
    "E1:E3": "=VNOTCH_Q(notch_heads,90,0.6,sheet_units)",
    "F1:F3": '=VNOTCH_H(IF(ISNUMBER(notch_flows),notch_flows,""),90,0.6,sheet_units)',
    "G1:G1": "=" + "+".join(["VNOTCH_Q(notch_head,90,0.6)"] * 11),
    "H1:J5": "=CHANNEL_GEOMETRY(1.5,4,2)",
    "K1:K1": "=HYDRO_VERSION()&LEFT(NOW(),0)",
}
NAMES = {
    "notch_head": "=Work!$B$1",
    "sheet_units": "=Work!$B$2",
    "left_blank": "=Work!$B$3",
    "notch_heads": "=Work!$A$3:$A$5",
    "notch_flows": "=Work!$E$1:$E$3",
    "pipe_table": "=Work!$A$8:$C$11",
    "logged_times": "=Work!$A$13:$A$14",
    "logged_flows": "=Work!$B$13:$B$14",
    "pipe_table_in_use": "=Work!$A$8:INDEX(pipe_table,2,3)",
    "named_flow": "=VNOTCH_Q(0.2,90,0.6)",
}

_NAMES, _WORKING = "Names, as in the templates", "Hidden, protected working"
_PIPE_LOSS = 0.02 * 800 / 0.5 * (0.2 / (pi * 0.5**2 / 4)) ** 2 / (2 * 9.80665)
_SPILLS, _UNITS, _BLANKS, _ERRORS, _WHY = "Ranges and spills", "Unit text", "Blanks", "Errors", "Asking why"
_LOSS = "DARCY_HL(0.1,0.2,100,{})"

BEHAVIOUR = (
    Case(_SPILLS, "Column", "=Ranges!B4", _notch(0.1), "The first row of a column", _EQUATION),
    Case(_SPILLS, "Column", "=Ranges!B5", _notch(0.2), "A row with its own unit", _EQUATION),
    Case(_SPILLS, "Column", "=ISTEXT(Ranges!B6)*(LEN(Ranges!B6)+1)", 1, "A blank row stays blank", _RULE),
    Case(_SPILLS, "Column", "=Ranges!B7", CellError(VALUE), "A bad row fails alone", _RULE),
    Case(_SPILLS, "Grid", "=Ranges!B13", _notch(0.2, 60), "Its lower left corner", _EQUATION),
    Case(_SPILLS, "Grid", "=Ranges!C12", _notch(0.1), "Its upper right corner", _EQUATION),
    Case(_SPILLS, "Row", "=Ranges!C17", _notch(0.2), "The last column of a row", _EQUATION),
    Case(_SPILLS, "Table", "=Ranges!A21", "area", "A name in a table", _RULE),
    Case(_SPILLS, "Table", "=Ranges!B21", 10.5, "A value in a table", "(4 + 2 × 1.5) × 1.5"),
    Case(_SPILLS, "Checks", "=Ranges!A29", "OK", "A sound row", _RULE),
    Case(_SPILLS, "Checks", "=Ranges!A30", "cd", "A warning names its row", _RULE, partly=True),
    Case(_SPILLS, "Long formula", "=Ranges!A35", 11 * _notch(0.2), "Of over 255 characters", f"11 × {_EQUATION}"),
    Case(_SPILLS, "Sum", "=SUMPRODUCT(VNOTCH_Q(Ranges!A12:A13,90,0.6))", _notch(0.1) + _notch(0.2), "", _EQUATION),
    Case(_UNITS, "Metric", '=VNOTCH_Q("20 cm",90,0.6)', _notch(0.2), "A quantity with its unit", _EQUATION),
    Case(_UNITS, "Fraction", '=VNOTCH_Q("7 1/2 in",90,0.6)', _notch(0.1905), "Inches as written", _EQUATION),
    Case(_UNITS, "US", '=VNOTCH_Q(0.5,90,0.6,"US")', _notch(0.1524) / 0.3048**3, "ft in, cfs out", _EQUATION),
    Case(_UNITS, "Result", '=VNOTCH_Q(0.2,90,0.6,"result=L/s")', 1000 * _notch(0.2), "A unit chosen", _EQUATION),
    Case(_UNITS, "Signs", '=HYDRO_CONVERT("3.6 m³/h","L/s")', 1, "Signs such as ³ arrive whole", "3600 L in 3600 s"),
    Case(_BLANKS, "Required", "=" + _LOSS.format("Ranges!A6"), CellError(VALUE), "A blank is not a zero", _RULE),
    Case(_BLANKS, "Optional", '=CHANNEL_GEOMETRY(1.5,4,Ranges!A6,"area")', 6, "The default is a rectangle", "4 × 1.5"),
    Case(_BLANKS, "Left out", '=VNOTCH_Q(0.2,90,0.6,,,,"result=L/s")', 1000 * _notch(0.2), "", _EQUATION),
    Case(_BLANKS, "Zero", "=1+VNOTCH_Q(0,90,0.6)", 1, "Still water is no error", _RULE),
    Case(_ERRORS, "Wrong unit", '=VNOTCH_Q("3 kg",90)', CellError(VALUE), _MEANT, _RULE),
    Case(_ERRORS, "Impossible", "=DARCY_HL(0.1,-0.2,100,0.00026)", CellError(NUM), _MEANT, _RULE),
    Case(_ERRORS, "Unknown name", "=" + _LOSS.format('"cast irn"'), CellError(NOT_AVAILABLE), _MEANT, _RULE),
    Case(_ERRORS, "Passed on", "=VNOTCH_Q(1/0,90)", CellError("#DIV/0!"), "An input's error is kept", _RULE),
    Case(_WHY, "HYDRO_WHY", "=HYDRO_WHY(Ranges!B7)", "kg", "The cause of an error", _RULE, partly=True),
    Case(_WHY, "HYDRO_WHY", "=HYDRO_WHY(Ranges!B4)", "OK", "A sound cell", _RULE),
    Case(_NAMES, "Cell", "=VNOTCH_Q(notch_head,90,0.6)", _notch(0.2), "A named input", _EQUATION),
    Case(_NAMES, "Units", "=VNOTCH_Q(notch_head,90,0.6,sheet_units)", 1000 * _notch(0.2), "A units cell", _EQUATION),
    Case(_NAMES, "Table", "=SERIES_HL(0.2,pipe_table)", _PIPE_LOSS, "With headers and unused rows", "f L/D V²/2g"),
    Case(_NAMES, "Rows in use", "=SERIES_HL(0.2,pipe_table_in_use)", _PIPE_LOSS, "A range that moves", "f L/D V²/2g"),
    Case(_NAMES, "Dates", "=TOTAL_VOLUME(logged_times,logged_flows)", 86400, "A column of dates", "1 m³/s for a day"),
    Case(_NAMES, "Optional", '=CHANNEL_GEOMETRY(1.5,4,IF(left_blank="","",left_blank),"area")', 6, "Empty", "4 × 1.5"),
    Case(_NAMES, "Guarded", "=IFERROR(VNOTCH_Q(notch_head,90,0.6),0)", _notch(0.2), "IFERROR hides nothing", _EQUATION),
    Case(_NAMES, "Formula", "=named_flow", _notch(0.2), "A name that stands for a call", _EQUATION),
    Case(_WORKING, "Array", "=INDEX(notch_flows,3)", 1000 * _notch(0.2), "A named array formula", _EQUATION),
    Case(_WORKING, "Chain", "=Work!F3", 0.2, "One array feeds another through IF", "there and back", rel_tol=1e-6),
    Case(_WORKING, "Chain", "=ISTEXT(Work!F2)*(LEN(Work!F2)+1)", 1, "Its unused row stays blank", _RULE),
    Case(_WORKING, "Long formula", "=Work!G1", 11 * _notch(0.2), "In a single cell", f"11 × {_EQUATION}"),
    Case(_WORKING, "Table", "=Work!I1", 10.5, "In an array of a fixed size", "(4 + 2 × 1.5) × 1.5"),
    Case(_WORKING, "Banner", "=Work!K1", __version__, "How a template sees the add-in", "this workbook's version"),
)


def examples() -> Iterator[Case]:
    """Of a table, only the cell that the reference value is for."""
    for name, formula in catalogue().items():
        for number, example in enumerate(formula.examples):
            text = example.text(name)
            if isinstance(evaluate(name, example.args), list):
                text = f"=INDEX({text[1:]},{example.at[0] + 1},{example.at[1] + 1})"
            about = "" if number else formula.summary
            yield Case(formula.subject, name, text, example.expect, about, example.source, rel_tol=example.rel_tol)
