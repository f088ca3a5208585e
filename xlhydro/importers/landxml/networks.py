"""A LandXML pipe network as a sewer's structures and pipes, in SI."""

import re
from statistics import median
from xml.etree.ElementTree import Element

from xlhydro.cells.wording import quoted
from xlhydro.importers.hints import Hints, Question
from xlhydro.importers.landxml.elements import SIZES, Units, by_name, number, numbers, one_of, tag_of
from xlhydro.importers.models import Contents, Row
from xlhydro.importers.sewer_systems import SewerSystem
from xlhydro.problems import UserError

# Each kind of section, with our shape and the attribute that has its span.
_SECTIONS = {
    "CircPipe": ("", "diameter"),
    "RectPipe": ("box", "width"),
    "ElliPipe": ("ellipse", "span"),
    "EggPipe": ("egg", "span"),
}
# For each size, the attribute of Units that declares its unit, and the least that a network's usual pipe can be [m].
_SIZES = {"diameter": ("diameterUnit", 0.075), "height": ("heightUnit", 0.25)}
_SIZES |= dict.fromkeys(("width", "span"), ("widthUnit", 0.25))
_LARGEST = 5.0
# Civil 3D gives a pipe's free end a dummy structure.
_NULL = re.compile(r"null ?struct", re.IGNORECASE)


def networks_in(root: Element) -> dict[str, Element]:
    return by_name([it for it in root.iterfind(".//{*}PipeNetwork") if it.find(".//{*}Pipe") is not None])


def read_network(root: Element, hints: Hints) -> Contents:
    """The network that the hints name, or the only one. Raises UserError, and a Question."""
    network, system = one_of(networks_in(root), hints.only or hints.sheet, "pipe network"), SewerSystem()
    units = Units(network.find("{*}Pipes"), root)
    # Civil 3D writes the network's name after that of each part.
    suffix = f" ({network.get('name')})"
    nodes, inverts = _structures(network, Units(network.find("{*}Structs"), root), suffix)
    system.structures = {node["id"]: node for node in nodes.values()}
    elements = network.findall(".//{*}Pipe")
    sections = [next((it for it in pipe if tag_of(it) in _SECTIONS), None) for pipe in elements]
    size_units = {
        size: _size_unit(size, sizes, units, hints)
        for size in _SIZES
        if (sizes := [it for each in sections if each is not None for it in numbers(each, size)])
    }
    for element, section in zip(elements, sections, strict=True):
        name, ends = element.get("name", ""), [element.get(end, "") for end in ("refStart", "refEnd")]
        if missing := [end for end in ends if end not in nodes]:
            raise UserError(f"its pipe {quoted(name)} ends at {quoted(missing[0])}, which is not among its structures")
        (start, end), (up, down) = (nodes[it] for it in ends), (inverts.get((it, name)) for it in ends)
        path = [start["place"], end["place"]]
        length = number(element, "length", units.length) or (None if None in path else abs(path[1] - path[0]))
        pipe = {"name": name.removesuffix(suffix), "from": start["id"], "to": end["id"], "path": path}
        pipe |= {"length": length and round(length, 9), "invert_up": up, "invert_down": down}
        if None in (up, down):
            system.remarks["The file lacks an invert of these pipes, so it will be designed"].append(pipe["name"])
        _read_section(section, pipe, size_units, system)
        system.pipes.append(pipe)
    system.direct_pipes()
    system.measure_angles()
    tables = system.tables()
    sizes_in = " and ".join(dict.fromkeys(size_units.values())) or units.linear
    notes = [
        f"Read the network {quoted(network.get('name', ''))}, with lengths in {units.linear} and sizes in {sizes_in}. "
        "The angles are from its plan. No areas or flows were read: enter them on the Structures sheet",
        *system.remarks.sentences(),
    ]
    return Contents("us" if units.us else "si", tables, {}, notes)


def _structures(
    network: Element, units: Units, suffix: str
) -> tuple[dict[str, Row], dict[tuple[str, str], float | None]]:
    """Each structure by its name in the file; and each invert by the names of its structure and its pipe."""
    nodes: dict[str, Row] = {}
    inverts: dict[tuple[str, str], float | None] = {}
    free_ends: dict[tuple[float, float], Row] = {}
    for element in network.iterfind(".//{*}Struct"):
        if (name := element.get("name", "")) in nodes:
            raise UserError(f"it has two structures called {quoted(name)}")
        own = {(name, it.get("refPipe", "")): number(it, "elev", units.level) for it in element.iterfind("{*}Invert")}
        centre = [it * units.length for each in element.iterfind("{*}Center") for it in numbers(each)]
        rim, is_null = number(element, "elevRim", units.level), _NULL.search(f"{name} {element.get('desc')}")
        # A structure that has no rim is often written with a rim of 0.
        if is_null or any(rim is not None and invert is not None and rim <= invert for invert in own.values()):
            rim = None
        place = complex(*centre[:2]) if len(centre) > 1 else None
        nodes[name] = {"id": name.removesuffix(suffix), "rim": rim, "place": place}
        if is_null and place is not None:
            # Free ends that meet are one joint.
            nodes[name] = free_ends.setdefault((round(place.real, 2), round(place.imag, 2)), nodes[name])
        inverts |= own
    return nodes, inverts


def _size_unit(size: str, sizes: list[float], units: Units, hints: Hints) -> str:
    """The unit that the user or the file gives, or else the one in which the pipes are of a size that is made.

    Programs differ on whether a size with no unit of its own is in the linear unit.
    """
    if told := re.search(rf"\b{size} *= *({'|'.join(SIZES)})\b", hints.units or ""):
        return told[1]
    attribute, least = _SIZES[size]
    declared = units.declared(attribute) or units.declared("diameterUnit")
    usual = dict.fromkeys((units.linear, *(("ft", "in") if units.us else ("m", "mm"))))
    possible = [it for it in (declared, *usual) if it and least <= median(sizes) * SIZES[it] <= _LARGEST]
    if declared in possible or len(set(possible)) == 1:
        return possible[0]
    fault = f"the unit of its pipes' {size}, such as {median(sizes):g}, is not clear"
    choices = {unit: {"units": f"{size}={unit}"} for unit in usual}
    raise Question(fault, f"say which, like --data-units {size}={[*usual][-1]}", "Which unit is it in?", choices)


def _read_section(section: Element | None, pipe: Row, size_units: dict[str, str], system: SewerSystem) -> None:
    if section is None:
        system.refuse_shape(pipe, "a channel")
        return
    shape, across = _SECTIONS[tag_of(section)]
    span, rise = (number(section, size, SIZES[size_units.get(size, "m")]) for size in (across, "height"))
    pipe |= {"diameter": span, "n": number(section, "mannings") or None}
    if not span or (shape and not rise):
        system.refuse_shape(pipe, "no size")
    elif shape == "egg" and abs((rise or 0) / span - 1.5) > 0.02:
        system.refuse_shape(pipe, "an egg whose height is not 1.5 times its span")
    elif shape:
        pipe["shape"] = shape if shape == "egg" else f"{shape} {number(section, 'height'):.6g} {size_units['height']}"
