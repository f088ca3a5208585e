"""A section's points as a survey gives them: by station, or by plan coordinates."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from xlhydro.cells.headers import match_headers
from xlhydro.cells.ranges import as_grid
from xlhydro.cells.systems import Units
from xlhydro.cells.values import NUM, Refusal, is_blank
from xlhydro.formulas.kit import Quantity, dim
from xlhydro.formulas.table_kit import Table, TableData
from xlhydro.hydraulics.channels.surveyed import crookedness, stations_across

# Narrower than this [m], the coordinates are degrees.
_LEAST_WIDTH = 0.05
# Past this share, the walk from point to point is notably longer than the section is wide.
_CROOKED = 0.05


@dataclass(frozen=True, eq=False)
class SectionPoints(Table):
    """Its first column is the station. With none but x, and a y beside that, stations come from the two."""

    def read(self, cell: Any, units: Units) -> TableData | None:
        station, *others = self.columns
        plan = tuple(
            Quantity(name, "", dim.LENGTH, also=(*also, station.name, *(it for it in station.also if it != "x")))
            for name, also in (("easting", ("x", "east")), ("northing", ("y", "north")))
        )
        cells, (_, width) = as_grid(self.name, cell)
        start = next((at - at % width for at, each in enumerate(cells) if not is_blank(each)), 0)
        headers = cells[start : start + width]
        has_station = match_headers(headers, [station.but(also=tuple(it for it in station.also if it != "x"))])
        if has_station or len(match_headers(headers, plan)) < 2:
            return super().read(cell, units)
        table = Table.read(self.but(columns=(*plan, *others)), cell, units)
        assert table is not None
        table.columns[station.name] = stations_across(table["easting"], table["northing"])
        table.headings[station.name] = table.headings["easting"]
        if not table[station.name][-1] >= _LEAST_WIDTH:
            raise Refusal(
                NUM, f"{self.name} has its ends at almost one place; give eastings and northings, not degrees"
            )
        return table

    def warnings(self, value: TableData | None, units: Units) -> Iterator[tuple[int, str]]:
        yield from super().warnings(value, units)
        if value is not None and "easting" in value and crookedness(value["easting"], value["northing"]) > _CROOKED:
            yield 0, f"{self.name} are not in a straight line; they were projected on the line between its ends"
