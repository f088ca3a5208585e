"""Built-in functions, called or replaced so that the engine answers as Excel does."""

import math
import re
from collections.abc import Callable, Container, Sequence
from functools import cache, partial
from typing import Any, NamedTuple

from xlhydro.cells.values import NOT_AVAILABLE, NUM, VALUE, Argument, Cell, CellError
from xlhydro.hosts.embedded.engine import NAME, Engine, Rows, as_rows, elements
from xlhydro.hosts.embedded.number_format import format_number
from xlhydro.hosts.embedded.references import Unsupported
from xlhydro.xlsx.addresses import Area, cell_name


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_ELEMENTWISE = _names("""
    ABS SIGN SQRT SQRTPI EXP LN LOG LOG10 POWER MOD QUOTIENT INT TRUNC ROUND ROUNDUP ROUNDDOWN MROUND EVEN ODD
    CEILING FLOOR CEILING.MATH FLOOR.MATH CEILING.PRECISE FLOOR.PRECISE FACT COMBIN GAMMA GAMMALN ERF ERFC
    SIN COS TAN COT SEC CSC ASIN ACOS ATAN ATAN2 SINH COSH TANH ASINH ACOSH ATANH RADIANS DEGREES CONVERT
    ISNUMBER ISTEXT ISNONTEXT ISBLANK ISLOGICAL ISERROR ISERR ISNA ISEVEN ISODD ERROR.TYPE NOT IFS SWITCH
    LEN LEFT RIGHT MID TRIM CLEAN UPPER LOWER PROPER EXACT FIND SEARCH SUBSTITUTE REPLACE REPT CONCATENATE
    TEXT FIXED VALUE NUMBERVALUE CHAR CODE UNICHAR UNICODE TEXTBEFORE TEXTAFTER ADDRESS
    DATE TIME YEAR MONTH DAY HOUR MINUTE SECOND WEEKDAY WEEKNUM DAYS DATEVALUE TIMEVALUE EDATE EOMONTH YEARFRAC
    NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV T.DIST T.INV T.INV.2T TINV
    PMT PV FV NPER RATE
""")
# The arguments that take one value each. Given an array there, Excel calls the function for each element,
# where the engine gives an error or, worse, one answer.
SINGLE_VALUED: dict[str, Container[int]] = {
    **dict.fromkeys(_ELEMENTWISE, range(255)),
    **dict.fromkeys(_names("MATCH XMATCH LOOKUP XLOOKUP FORECAST FORECAST.LINEAR RANK RANK.EQ"), (0,)),
    **dict.fromkeys(_names("COUNTIF SUMIF AVERAGEIF LARGE SMALL PERCENTILE PERCENTILE.INC QUARTILE"), (1,)),
    **dict.fromkeys(_names("VLOOKUP HLOOKUP"), (0, 2)),
    **dict.fromkeys(_names("SUMIFS AVERAGEIFS MAXIFS MINIFS"), range(2, 255, 2)),
    "COUNTIFS": range(1, 255, 2),
    "INDEX": (1, 2),
    "CHOOSE": (0,),
}
# These work on arrays by themselves, and hand on one of their arguments.
BRANCHING = _names("IF IFERROR IFNA CHOOSE")
# One error anywhere in their arguments is their result.
TOTALLING = _names("""
    SUM SUMSQ SUMPRODUCT PRODUCT MIN MAX AVERAGE MEDIAN STDEV STDEV.S STDEV.P AND OR CONCAT TEXTJOIN SLOPE INTERCEPT RSQ
""")
REDUCING = TOTALLING | _names("COUNT COUNTA COUNTBLANK ROWS COLUMNS SUBTOTAL AGGREGATE N T NA PI TRUE FALSE TODAY NOW")
LOOKING_UP = _names("MATCH XMATCH LOOKUP XLOOKUP VLOOKUP HLOOKUP")
PICKING = LOOKING_UP | {"INDEX"}
# Their arguments are worked out as arrays even in an ordinary formula.
ARRAY_TAKING = _names("""
    SUMPRODUCT LOOKUP INDEX AGGREGATE MMULT MINVERSE MDETERM LINEST LOGEST TREND GROWTH FORECAST SLOPE INTERCEPT RSQ
    CORREL STEYX FREQUENCY SUMXMY2 SUMX2MY2 SUMX2PY2 FILTER SORT SORTBY UNIQUE XLOOKUP XMATCH LET TAKE DROP
    HSTACK VSTACK
""")
REFERENCE_TAKING = _names("OFFSET ROW COLUMN ROWS COLUMNS CELL ISREF ISFORMULA FORMULATEXT AREAS SUBTOTAL AGGREGATE")
REFERENCE_GIVING = _names("OFFSET INDIRECT")
# They see a number as its 15 significant digits.
FIFTEEN_DIGITS = _names("CONCAT CONCATENATE TEXTJOIN LEN LEFT RIGHT MID SUBSTITUTE INT")
# Excel has these and the engine does not. Files mark Excel's later functions with _xlfn, so those need no list.
LACKING = _names("""
    AMORDEGRC AMORLINC AREAS BAHTTEXT COUPDAYBS COUPDAYS COUPDAYSNC COUPNCD COUPNUM COUPPCD CUBEKPIMEMBER CUBEMEMBER
    CUBEMEMBERPROPERTY CUBERANKEDMEMBER CUBESET CUBESETCOUNT CUBEVALUE DISC DURATION ECMA.CEILING FVSCHEDULE
    GETPIVOTDATA INFO INTRATE JIS MDETERM MDURATION MINVERSE MMULT ODDFPRICE ODDFYIELD ODDLPRICE ODDLYIELD PHONETIC
    PRICEDISC PRICEMAT PROB RECEIVED RTD VDB YIELDDISC YIELDMAT MAP REDUCE SCAN BYROW BYCOL MAKEARRAY GROUPBY PIVOTBY
""")


class Code(NamedTuple):
    """Text for the engine, whether it may give an array, and the cells it is if it is a plain reference."""

    text: str
    wide: bool = False
    area: Area | None = None


def wants_reference(name: str, index: int) -> bool:
    return name in REFERENCE_TAKING and index == (1 if name == "CELL" else 0)


def takes_array(name: str, index: int) -> bool:
    """Whether it takes an array there as a whole, and makes something else of it."""
    hands_on = name in BRANCHING or name == "LET"
    return not (hands_on or wants_reference(name, index) or index in SINGLE_VALUED.get(name, ()))


@cache
def is_builtin(name: str) -> bool:
    if not name.replace(".", "").isalnum() or name.startswith("XLH."):
        return False
    engine = Engine()
    engine.set_formula("", 1, 1, f"{name}(1)")
    engine.calculate()
    result = engine.value("", 1, 1)
    return name in ("LET", "LAMBDA") or not (isinstance(result, CellError) and result.code == NAME)


def call_code(engine: Engine, name: str, arguments: Sequence[Code], computed_table: int | None = None) -> Code:
    """`computed_table` is the argument, if any, that is a table made by one of our functions."""
    texts = [code.text for code in arguments]
    if name in FIFTEEN_DIGITS:
        texts = [text and f"XLH.DIGITS({text})" for text in texts]
    spread = any(code.wide for index, code in enumerate(arguments) if index in SINGLE_VALUED.get(name, ()))
    if name == "LOOKUP" and len(texts) in (2, 3) and all(texts):
        return Code(engine.caller(_lookup)(*texts), spread)
    if spread or name in _CORRECTED:
        omitted = {index for index, text in enumerate(texts) if not text}
        each = partial(_for_each, name, omitted, engine.epoch.year == 1904)
        return Code(engine.caller(each)(*(text or "0" for text in texts)), spread)
    if name in ("ROWS", "COLUMNS") and len(texts) == 1 and not arguments[0].area:
        return Code(engine.caller(partial(_count_lines, name))(*texts))
    if name in _PAIRED and len(texts) == 2:
        return Code(engine.caller(partial(_sum_pairs, name))(*texts))
    if name == "AGGREGATE" and len(texts) > 2 and texts[0] not in map(str, range(1, 12)):
        if texts[0] not in ("14", "15") or texts[1] != "6" or len(texts) != 4:
            raise Unsupported("this form of AGGREGATE is not available here")
        numbers = Code(engine.caller(_without_errors)(texts[2]))
        return call_code(engine, "LARGE" if texts[0] == "14" else "SMALL", [numbers, arguments[3]])
    text = f"{name}({','.join(texts)})" if computed_table is None else _passing_on(engine, name, texts, computed_table)
    return Code(text, _may_be_wide(name, arguments))


def _passing_on(engine: Engine, name: str, texts: list[str], table: int) -> str:
    """INDEX(table, 3) is the table's own error if the whole table failed; the engine would say #REF!."""
    failures: list[CellError] = []

    def note(value: Argument) -> Argument:
        failures[:] = [value] if isinstance(value, CellError) else []
        return value

    texts[table] = engine.caller(note)(texts[table])
    return engine.caller(lambda result: failures.pop() if failures else result)(f"{name}({','.join(texts)})")


def _may_be_wide(name: str, arguments: Sequence[Code]) -> bool:
    if name in BRANCHING:
        return any(code.wide for code in arguments)
    if name == "INDEX":
        table = arguments[0].area if arguments else None
        one_line = table is not None and 1 in (table.height, table.width)
        return any(code.text in ("", "0") for code in arguments[1:]) or (len(arguments) == 2 and not one_line)
    return name == "XLOOKUP" or not (name in REDUCING or name in SINGLE_VALUED)


def _count_lines(name: str, value: Cell | Rows) -> Cell:
    """ROWS or COLUMNS of a result. The engine counts an error as one row."""
    return value if isinstance(value, CellError) else len(as_rows(value) if name == "ROWS" else as_rows(value)[0])


def _without_errors(value: Cell | Rows) -> Cell | Rows:
    rows = [[None if isinstance(cell, CellError) else cell for cell in row] for row in as_rows(value)]
    return rows if isinstance(value, list) else value


def _lookup(keys: Cell | Rows, table: Cell | Rows, *results: Cell | Rows) -> Cell | Rows:
    """The last entry of the key's type that is not above it. The engine stumbles on blanks and errors."""
    if failed := next((value for value in (table, *results) if isinstance(value, CellError)), None):
        return failed
    rows = as_rows(table)
    lines = rows if len(rows[0]) > len(rows) else [list(column) for column in zip(*rows, strict=True)]
    answers = [cell for row in as_rows(results[0]) for cell in row] if results else lines[-1]
    entries = [(cell.lower() if isinstance(cell, str) else cell, index) for index, cell in enumerate(lines[0])]

    def find(key: Any) -> Cell:
        if isinstance(key, CellError):
            return key
        key = key.lower() if isinstance(key, str) else 0.0 if key is None else key
        found = next((index for cell, index in reversed(entries) if type(cell) is type(key) and cell <= key), None)
        return answers[found] if found is not None and found < len(answers) else CellError(NOT_AVAILABLE)

    return [[find(key) for key in row] for row in keys] if isinstance(keys, list) else find(keys)


_PAIRED: dict[str, Callable[[float, float], float]] = {
    "SUMXMY2": lambda x, y: (x - y) * (x - y),
    "SUMX2MY2": lambda x, y: x * x - y * y,
    "SUMX2PY2": lambda x, y: x * x + y * y,
}


def _sum_pairs(name: str, first: Cell | Rows, second: Cell | Rows) -> Cell:
    """A pair with a blank or text in it is left out. The engine counts those as zero."""
    xs, ys = ([cell for row in as_rows(value) for cell in row] for value in (first, second))
    if error := next((cell for cell in xs + ys if isinstance(cell, CellError)), None):
        return error
    if len(xs) != len(ys):
        return CellError(NOT_AVAILABLE, f"{name} needs two ranges of the same size")
    total = sum(_PAIRED[name](x, y) for x, y in zip(xs, ys, strict=True) if type(x) is type(y) is float)
    return total if math.isfinite(total) else CellError(NUM)


def _to_multiple(rounding: Callable[[float], int], signed: bool) -> Callable[..., Cell]:
    def rounded(number: Cell = None, step: Cell = None, *rest: Cell) -> Cell:
        if type(number) is not float or type(step) is not float or not step or rest:
            return None
        step = step if signed else abs(step)
        if number > 0 > step or not math.isfinite(number / step):
            return CellError(NUM)
        # 0.3 / 0.1 is a hair under 3.
        return float(f"{rounding(float(f'{number / step:.15g}')) * step:.15g}")

    return rounded


def _text(number: Cell = None, pattern: Cell = None, *_: Cell) -> Cell:
    if isinstance(pattern, str) and re.search(r"[#?0]/[#?0-9]", pattern):
        return CellError(VALUE, "TEXT cannot write fractions here; only Excel or Calc can")
    return format_number(number, pattern) if type(number) is float and isinstance(pattern, str) else None


# Each gives None to leave the case to the engine.
_CORRECTED: dict[str, Callable[..., Cell]] = {
    "FLOOR": _to_multiple(math.floor, signed=True),
    "CEILING": _to_multiple(math.ceil, signed=True),
    **dict.fromkeys(["FLOOR.MATH", "FLOOR.PRECISE"], _to_multiple(math.floor, signed=False)),
    **dict.fromkeys(["CEILING.MATH", "CEILING.PRECISE"], _to_multiple(math.ceil, signed=False)),
    "TEXT": _text,
}
_TESTS: dict[str, Callable[[Cell], bool]] = {
    "ISNUMBER": lambda cell: type(cell) is float,
    "ISTEXT": lambda cell: isinstance(cell, str),
    "ISBLANK": lambda cell: cell is None,
    "ISERROR": lambda cell: isinstance(cell, CellError),
    "ISNA": lambda cell: isinstance(cell, CellError) and cell.code == "#N/A",
}


def _for_each(name: str, omitted: Container[int], from_1904: bool, *values: Cell | Rows) -> Cell | Rows:
    """Call a built-in for each element of its single-valued arguments, broadcast as Excel does."""
    spread = {i: as_rows(v) for i, v in enumerate(values) if name == "CHOOSE" or i in SINGLE_VALUED[name]}
    if failed := next((v for i, v in enumerate(values) if i not in spread and isinstance(v, CellError)), None):
        return failed
    height = max((len(rows) for rows in spread.values()), default=1)
    width = max((len(rows[0]) for rows in spread.values()), default=1)
    cases = list(zip(*(elements(rows, height, width) for rows in spread.values()), strict=True)) or [()]
    direct = _CORRECTED.get(name) or (_TESTS.get(name) if len(values) == 1 else None)
    results = [direct(*case) if direct else None for case in cases]
    if left := [index for index, result in enumerate(results) if result is None]:
        engine = Engine(from_1904=from_1904)
        tables = {i: _table(engine, i, as_rows(v)) for i, v in enumerate(values) if i not in spread}
        engine.set_rows("", 1, 2, [cases[index] for index in left])
        for row in range(1, len(left) + 1):
            cells = {i: cell_name(row, column) for column, i in enumerate(spread, 2)}
            arguments = ("" if i in omitted else (cells | tables)[i] for i in range(len(values)))
            engine.set_formula("", row, 1, f"{name}({','.join(arguments)})")
        engine.calculate()
        for row, index in enumerate(left, 1):
            result = engine.value("", row, 1)
            # The engine drops the reason of an error that it passes on.
            reasons = {it.code: it for it in reversed(cases[index]) if isinstance(it, CellError)}
            results[index] = reasons.get(result.code, result) if isinstance(result, CellError) else result
    return results[0] if len(results) == 1 else [results[r * width : (r + 1) * width] for r in range(height)]


def _table(engine: Engine, index: int, rows: Rows) -> str:
    engine.set_rows(f"table {index}", 1, 1, rows)
    return engine.reference(Area(f"table {index}", 1, 1, len(rows), len(rows[0])))
