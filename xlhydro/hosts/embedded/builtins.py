"""What the engine needs to be told about built-in functions for them to work as in Excel."""

from collections.abc import Container
from functools import cache

from xlhydro.cells.values import CellError
from xlhydro.hosts.embedded.engine import NAME, Engine


def _names(text: str) -> frozenset[str]:
    return frozenset(text.split())


_ALL = range(255)
# The arguments that take one value each. Given an array there, Excel calls the function for each element,
# where the engine gives an error or, worse, one answer.
SINGLE_VALUED: dict[str, Container[int]] = {
    **dict.fromkeys(
        _names("""
        ABS SIGN SQRT SQRTPI EXP LN LOG LOG10 POWER MOD QUOTIENT INT TRUNC ROUND ROUNDUP ROUNDDOWN MROUND EVEN ODD
        CEILING FLOOR CEILING.MATH FLOOR.MATH CEILING.PRECISE FLOOR.PRECISE FACT COMBIN GAMMA GAMMALN ERF ERFC
        SIN COS TAN COT SEC CSC ASIN ACOS ATAN ATAN2 SINH COSH TANH ASINH ACOSH ATANH RADIANS DEGREES CONVERT
        ISNUMBER ISTEXT ISNONTEXT ISBLANK ISLOGICAL ISERROR ISERR ISNA ISEVEN ISODD ERROR.TYPE NOT IFS SWITCH
        LEN LEFT RIGHT MID TRIM CLEAN UPPER LOWER PROPER EXACT FIND SEARCH SUBSTITUTE REPLACE REPT CONCATENATE
        TEXT FIXED VALUE NUMBERVALUE CHAR CODE UNICHAR UNICODE TEXTBEFORE TEXTAFTER ADDRESS
        DATE TIME YEAR MONTH DAY HOUR MINUTE SECOND WEEKDAY WEEKNUM DAYS DATEVALUE TIMEVALUE EDATE EOMONTH YEARFRAC
        NORM.DIST NORM.INV NORM.S.DIST NORM.S.INV NORMDIST NORMINV NORMSDIST NORMSINV T.DIST T.INV T.INV.2T TINV
        PMT PV FV NPER RATE
        """),
        _ALL,
    ),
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


@cache
def is_builtin(name: str) -> bool:
    if not name.replace(".", "").isalnum() or name.startswith("XLH."):
        return False
    engine = Engine()
    engine.set_formula("", 1, 1, f"{name}(1)")
    engine.calculate()
    result = engine.value("", 1, 1)
    return name in ("LET", "LAMBDA") or not (isinstance(result, CellError) and result.code == NAME)
