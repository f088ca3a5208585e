"""A water-network workbook as an EPANET input file."""

from contextlib import suppress

from xlhydro.cells.call import Call
from xlhydro.cells.systems import read_units
from xlhydro.cells.values import Refusal
from xlhydro.cells.wording import plural
from xlhydro.commands.export.carried_lines import carried_lines
from xlhydro.commands.export.cells import Cells
from xlhydro.commands.export.inp_text import LegalIds, Sections, title_of
from xlhydro.formulas import catalogue, unit_names
from xlhydro.formulas.networks.water import warnings
from xlhydro.formulas.networks.water.plan import coordinates
from xlhydro.formulas.networks.water.reading import Network, read_network
from xlhydro.formulas.networks.water.study import SETTINGS
from xlhydro.formulas.networks.water.tables import TABLES
from xlhydro.hydraulics.networks.epanet.input_text import Labels, sections
from xlhydro.hydraulics.networks.epanet.portable import portable
from xlhydro.hydraulics.networks.epanet.results import drained_tanks
from xlhydro.problems import HydraulicError

# EPANET keeps this many bytes of an id, and this many characters of a description.
_LONGEST_ID, _LONGEST_DESCRIPTION = 31, 255


def epanet_sections(cells: Cells) -> tuple[Sections, list[str]]:
    """The file's sections, and sentences for the user about them. Raises Refusal."""
    network, flow_unit = network_of(cells)
    model, labels, flow_unit, changes = portable(network.model, network.labels, flow_unit)
    ids = LegalIds("EPANET", _LONGEST_ID)
    nodes, links, patterns, curves = map(ids.of, labels[:4])
    labels = Labels(nodes, links, patterns, curves, labels.comments)
    ours = sections(model, labels, flow_unit, comments=True)
    places = zip(labels.nodes, *coordinates(network), strict=True)
    ours["COORDINATES"] = [f"{name} {x:.15g} {y:.15g}" for name, x, y in places if x == x and y == y]
    carried, notes = carried_lines(cells.rows("carried")[1:], model, labels, flow_unit)
    _settle_unbalanced(ours["OPTIONS"], carried["OPTIONS"])
    if not ours["LEAKAGE"]:
        # EPANET 2.2 refuses even its heading.
        carried.pop("LEAKAGE", None)
    title, project = carried.pop("TITLE", []), title_of(cells)
    # In a workbook of an earlier format, the project is the start of a title line that is carried too.
    whole = {"TITLE": title if not project or any(line[:80] == project for line in title) else [project, *title]}
    for name in (*ours, *(name for name in carried if name not in ours)):
        theirs = carried.get(name, [])
        headings = [line for line in theirs if line.startswith(";") and name in ours]
        whole[name] = headings + ours.get(name, []) + [line for line in theirs if line not in headings]
    descriptions = (line.partition(";")[2] for lines in ours.values() for line in lines)
    if long := sum(len(it) > _LONGEST_DESCRIPTION for it in descriptions):
        notes.append(
            f"It has {plural(long, 'description')} of over {_LONGEST_DESCRIPTION} characters, written in full. "
            "EPANET may keep only the start of each."
        )
    counts = f"{len(labels.nodes):,} nodes and {len(labels.links):,} links, in {flow_unit}"
    account = [f"It is an EPANET model of {counts}.", *ids.account(), *changes, *notes, *_empty_tanks(network)]
    return whole | {"END": [""]}, account


def _settle_unbalanced(ours: list[str], carried: list[str]) -> None:
    """A file's own "Unbalanced Continue" is carried, and stands unless the workbook has been given extra trials."""
    theirs = [line for line in carried if line.upper().startswith("UNBA")]
    carried[:] = [line for line in carried if line not in theirs]
    if theirs and "Unbalanced Stop" in ours:
        ours[ours.index("Unbalanced Stop")] = theirs[-1]


def _empty_tanks(network: Network) -> list[str]:
    if network.model.tanks and network.model.options.duration:
        with suppress(HydraulicError, Refusal):
            if empty := drained_tanks(network.model, warnings.run_network(network)):
                tanks, why = network.nodes.describe(empty), "as it can go on drawing from an empty tank"
                return [f"EPANET may differ from the workbook once {tanks} has run empty, {why}."]
    return []


def network_of(cells: Cells) -> tuple[Network, str]:
    units = read_units(str(cells.one("units")), unit_names())
    tables = {
        it.name: it.but(least_rows=0, rows_above=cells.top(it.name)).read(cells.rows(it.name), units) for it in TABLES
    }
    settings = SETTINGS.read(cells.rows(SETTINGS.name), units)
    network = read_network(Call(catalogue()["NETWORK_STUDY"].named, {}, units, checking=False), tables, settings)
    return network, settings["export_units"] or ("GPM" if units.us else "LPS")
