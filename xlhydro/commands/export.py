"""A water-network workbook as an EPANET input file."""

import re
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from xlhydro.cells.call import Call
from xlhydro.cells.systems import read_units
from xlhydro.cells.values import Cell, Refusal, is_blank
from xlhydro.cells.wording import quoted
from xlhydro.commands.network_files import NETWORK
from xlhydro.formulas import catalogue, unit_names
from xlhydro.formulas.general.arguments.ids import id_text
from xlhydro.formulas.networks.water.plan import coordinates
from xlhydro.formulas.networks.water.reading import Network, read_network
from xlhydro.formulas.networks.water.study import SETTINGS
from xlhydro.formulas.networks.water.tables import TABLES
from xlhydro.hosts.embedded import calculate_book
from xlhydro.hydraulics.networks.epanet.input_text import Labels, as_text, sections
from xlhydro.hydraulics.networks.epanet.input_units import US_FLOWS
from xlhydro.hydraulics.networks.epanet.model import NONE
from xlhydro.importers.epanet.network import CARRIED_UNITS
from xlhydro.problems import UserError
from xlhydro.xlsx import open_package, read_book
from xlhydro.xlsx.addresses import LAST_ROW, Area, Position, parse_area

_LONGEST_ID = 31
_POWER_IN_SI = (
    "Its pumps' powers are in kW, which EPANET 2.2 reads rightly, but 2.3.6 a third too high: for that, set Export "
    "units to GPM."
)
# Which word of a carried line names an element, and whether that is a node: by its section, and any first word.
_NAMING = {
    **dict.fromkeys((("QUALITY", ""), ("SOURCES", ""), ("MIXING", "")), (0, True)),
    ("VERTICES", ""): (0, False),
    **dict.fromkeys((("TAGS", "NODE"), ("REACTIONS", "TANK")), (1, True)),
    **dict.fromkeys((("TAGS", "LINK"), ("ENERGY", "PUMP"), ("REACTIONS", "BULK"), ("REACTIONS", "WALL")), (1, False)),
}
# Carried lines whose numbers are in the units of the file that they came from.
_WITH_UNITS = re.compile(r"REACTIONS (GLOBAL WALL|WALL \S+|ROUGHNESS \S+) .*[1-9]|REPORT .* (ABOVE|BELOW) ")


class Exported(NamedTuple):
    content: bytes
    account: list[str]


def exported(path: Path, label: str = "") -> Exported:
    """The workbook is only read, and calculated only if an input is a formula. Raises UserError."""
    return _exported(_Cells(path), label or str(path))


def _exported(cells: "_Cells", label: str) -> Exported:
    if cells.one("xlhydro_template") != NETWORK:
        raise UserError(f"{label} was not made from the {NETWORK} template, the only one that can be exported")
    try:
        network, flow_unit = _network(cells)
    except Refusal as refusal:
        raise UserError(f"the network must be mended first: {refusal}") from None
    labels, renamed = _legal(network.labels)
    ours = sections(network.model, labels, flow_unit, comments=True)
    places = zip(labels.nodes, *coordinates(network), strict=True)
    ours["COORDINATES"] = [f"{name} {x:.15g} {y:.15g}" for name, x, y in places if x == x and y == y]
    carried, notes = _carried(cells.rows("carried")[1:], labels, flow_unit)
    project = " ".join(str(cells.one("project") or "").lstrip("[ ").split())
    whole = {"TITLE": carried.pop("TITLE", [project] if project else [])}
    for name in (*ours, *(name for name in carried if name not in ours)):
        theirs = carried.get(name, [])
        headings = [line for line in theirs if line.startswith(";") and name in ours]
        whole[name] = headings + ours.get(name, []) + [line for line in theirs if line not in headings]
    text = as_text(whole).replace("\n", "\r\n")
    try:
        # EPANET's own window reads the Western code page.
        content = text.encode("cp1252")
    except UnicodeError:
        content = text.encode("utf-8", "replace")
    if flow_unit not in US_FLOWS and any(pump.curve == NONE for pump in network.model.pumps):
        notes.append(_POWER_IN_SI)
    counts = f"{len(labels.nodes):,} nodes and {len(labels.links):,} links, in {flow_unit}"
    return Exported(content, [f"It has {counts}.", *renamed, *notes])


class _Cells:
    def __init__(self, path: Path) -> None:
        self._path, self._book = path, read_book(open_package(path))
        self._sheets = {sheet.name: sheet for sheet in self._book.sheets}

    @cached_property
    def _calculated(self) -> dict[str, dict[Position, Cell]]:
        return calculate_book(self._path).values

    def one(self, name: str) -> Any:
        return self.rows(name)[0][0] if self._book.definition(name, "") else None

    def rows(self, name: str) -> list[list[Any]]:
        """With any that were pasted past a table's end."""
        area = parse_area(self._book.definition(name, "") or "")
        if area is None or area.sheet not in self._sheets:
            raise UserError(f"the workbook has lost its cells named {name}")
        sheet, columns = self._sheets[area.sheet], range(area.left, area.right + 1)
        if runs_on := bool(self._book.definition(f"{name}_beyond", "")):
            area = area._replace(bottom=LAST_ROW)
        formulas = (formula.area or Area(sheet.name, *at, *at) for at, formula in sheet.formulas.items())
        stale = self._book.stored_results_stale and any(map(area.overlap, formulas))
        values = self._calculated[sheet.name] if stale else sheet.values
        last = max(row for row, column in values if column in columns) if runs_on else area.bottom
        return [[values.get((row, column)) for column in columns] for row in range(area.top, last + 1)]

    def top(self, name: str) -> int:
        area = parse_area(self._book.definition(name, "") or "")
        return area.top if area else 0


def _network(cells: _Cells) -> tuple[Network, str]:
    units = read_units(str(cells.one("units")), unit_names())
    tables = {
        it.name: it.but(least_rows=0, rows_above=cells.top(it.name)).read(cells.rows(it.name), units) for it in TABLES
    }
    settings = SETTINGS.read(cells.rows(SETTINGS.name), units)
    network = read_network(Call(catalogue()["NETWORK_STUDY"].named, {}, units, checking=False), tables, settings)
    return network, settings["export_units"] or ("GPM" if units.us else "LPS")


def _legal(labels: Labels) -> tuple[Labels, list[str]]:
    """An id may have no space, semicolon or quotation mark, and at most 31 bytes."""
    changed: list[str] = []

    def legal(ids: Sequence[str]) -> list[str]:
        taken, found = set(ids), []
        for name in ids:
            stem = new = re.sub(r'[\s;"\x00-\x1f]|^[\[*]', "_", name).encode()[:_LONGEST_ID].decode(errors="ignore")
            count = 1
            while new != name and new in taken:
                count += 1
                new = f"{stem.encode()[: _LONGEST_ID - 7].decode(errors='ignore')}_{count}"
            changed.extend([f"{quoted(name)} to {quoted(new)}"] * (new != name))
            taken.add(new)
            found.append(new)
        return found

    nodes, links, patterns, curves = map(legal, labels[:4])
    more = f" and {len(changed) - 5:,} more" * (len(changed) > 5)
    said = [f"Ids that EPANET would not read were changed: {', '.join(changed[:5])}{more}."] * bool(changed)
    return Labels(nodes, links, patterns, curves, labels.comments), said


def _carried(rows: list[list[Any]], labels: Labels, flow_unit: str) -> tuple[dict[str, list[str]], list[str]]:
    lines: dict[str, list[str]] = defaultdict(list)
    known, gone, measured = {True: set(labels.nodes), False: set(labels.links)}, 0, 0
    for section, cell in (row for row in rows if not is_blank(row[1])):
        name, line = (
            re.sub(r"\W", "", str(section or "TITLE")).upper(),
            re.sub(r"[\r\n]+|^\s*\[", " ", id_text(cell)).strip(),
        )
        words = line.partition(";")[0].split()
        at, is_node = _NAMING.get((name, "")) or _NAMING.get((name, "".join(words[:1]).upper()), (len(words), True))
        # Three words may be a range of ids.
        if at < len(words) and words[at].strip('"') not in known[is_node] and (name, len(words)) != ("QUALITY", 3):
            line, gone = f";{line}", gone + 1
        measured += _WITH_UNITS.match(f"{name} {' '.join(words).upper()}") is not None
        lines[name].append(line)
    their_unit = "".join(lines.pop(CARRIED_UNITS, [flow_unit])[:1])
    notes = [f"{gone:,} carried lines name an element that is no longer there, and were made comments."] * bool(gone)
    if measured and (their_unit in US_FLOWS) != (flow_unit in US_FLOWS):
        notes.append(
            f"Its wall coefficients or report limits are still those for {their_unit}: convert them in EPANET."
        )
    return lines, notes
