"""What a file is searched for: named columns with their units."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal, NamedTuple

from xlhydro.cells.dimensions import NUMBER, SLOPE, dimension_of
from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.cells.units import Unit, readings
from xlhydro.cells.values import Refusal
from xlhydro.importers.extract import Extract, Value

_DATE_HEADERS = ("date", "datetime", "date time", "date and time", "timestamp", "time")


@dataclass(frozen=True)
class WantedColumn:
    key: str
    title: str
    unit: str = ""  # that its numbers are wanted in, which gives their dimension too
    _: KW_ONLY
    kind: Literal["number", "text", "date", "degrees"] = "number"  # "text" takes numbers too
    required: bool = False  # in the file, and in every row that is used
    may_be_blank: bool = False  # though it is required in the file
    options: Sequence[str] = ()
    synonyms: Sequence[str] = ()  # other headers that it has in users' files
    fill: Value = None  # what it holds in rows from a file that lacks it
    stand_ins: Sequence["StandIn"] = ()  # likeliest first
    shares_name: bool = False  # under its name, another kind of unit marks some other quantity
    sided: bool = False  # "6.0 L" is -6, and "6.0 R" 6
    usual_unit: bool = True  # False where no unit is usual enough to be assumed
    confused_with: str = ""  # the key of a column that its header may mean where it has no unit
    is_slope: bool = False
    elapsed: bool = False  # it holds minutes, which a file may give as dates or clock times
    decisive: bool = False  # a file that has it is for this table, although another may have more of its columns


@dataclass(frozen=True)
class StandIn:
    """Other columns from which a wanted one can be worked out, as a chainage can from eastings and northings."""

    sources: Sequence[WantedColumn]
    work_out: Callable[[Extract], None]  # is run whenever all the sources are there, even beside the column itself
    _: KW_ONLY
    extras: Sequence[WantedColumn] = ()  # read too, if they are there
    first_claim: bool = False  # to a header that a wanted column has as a synonym, as a station has "x"
    essential: bool = False  # it fills another table, so no fault in its headers or cells is passed over


class WantedTable(NamedTuple):
    name: str
    columns: Sequence[WantedColumn]
    about: str = ""  # what such a file holds, in a few words

    def on_the_sheet(self) -> list[WantedColumn]:
        """Its own columns, and those whose cells go as they are into another table."""
        essential = (each for column in self.columns for each in column.stand_ins if each.essential)
        return [*self.columns, *(it for each in essential for it in (*each.sources, *each.extras))]

    def with_sources(self) -> list[WantedColumn]:
        inner = (it for column in self.columns for each in column.stand_ins for it in (*each.sources, *each.extras))
        return list({column.key: column for column in (*self.columns, *inner)}.values())


def as_parameter(column: WantedColumn) -> Parameter:
    """The column as the cell reader knows columns."""
    also = (column.title, *column.synonyms, *(_DATE_HEADERS if column.kind == "date" else ()))
    if column.kind == "date" or (column.kind != "number" and not is_unit(column.unit)):
        return Parameter(column.key, "", also=also)
    dimension = SLOPE if column.is_slope else dimension_of(column.unit) if is_unit(column.unit) else NUMBER
    return Quantity(column.key, "", dimension, also=also, shares_name=column.shares_name)


def our_unit(column: WantedColumn) -> Unit:
    return dimension_of(column.unit).unit(column.unit) if is_unit(column.unit) else Unit("")


def is_unit(text: str) -> bool:
    try:
        return bool(text.strip("- ") and readings(text))
    except Refusal:
        return False
