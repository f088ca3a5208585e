"""The columns that storm and sanitary design sheets share, and what is flagged in them."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.outputs import Output, column, on_request
from xlhydro.cells.settings import SettingValues
from xlhydro.formulas.general.arguments.ids import a_few
from xlhydro.formulas.sewers.arguments.layout import UNDERSIZE, Layout, least_bore, sizes_of
from xlhydro.hydraulics.numerics.arrays import Array
from xlhydro.hydraulics.sewers.access_holes import GREATEST_INTENSITY, AccessHole
from xlhydro.hydraulics.sewers.design import Design
from xlhydro.hydraulics.sewers.grade_line import Graded, Line
from xlhydro.hydraulics.sewers.laying import Laid
from xlhydro.hydraulics.sewers.tree import NONE

CHECKS = LAYOUT, FLOWS, CAPACITY, VELOCITY, COVER, SURCHARGE, FLOODING = (
    "Layout",
    "Flows",
    "Capacity",
    "Velocity",
    "Cover and depth",
    "Surcharge",
    "Flooding",
)
# Levels are set out to no better than this [m], and a limit is met to this share.
_CLOSE, _SHARE = 0.002, 1e-3
# Higher than this [m], an inflow is usually given a drop pipe.
_HIGH_DROP = 0.6
# A tailwater further under the outfall than this [m] is more likely a depth.
_FAR_BELOW = 5.0


def _levels(*names: str) -> tuple[Output, ...]:
    return tuple(column(name, dim.LENGTH) for name in names)


NAMES = (column("from"), column("to"), column("length", dim.LENGTH))
PIPE_COLUMNS = (
    column("flow", dim.FLOW, "Design flow."),
    column("diameter", dim.LENGTH, "Inside; the span of another shape."),
    column("slope", dim.SLOPE),
    column("full_flow", dim.FLOW, "Capacity, running just full.", "flow"),
    column("full_velocity", dim.VELOCITY, "", "velocity"),
    column("velocity", dim.VELOCITY, "At normal depth."),
    column("depth_ratio", help="Normal depth over height; 1 where the flow is more than full_flow."),
    *_levels("invert_up", "invert_down", "hgl_up", "hgl_down"),
    column("structure_egl", dim.LENGTH, "In the structure at its upper end, taken as the water's level there."),
)
NOTE = column("note", help="What is outside the criteria, and what was assumed.")
FURTHER_COLUMNS = on_request(
    column("capacity_used", help="Flow over full_flow."),
    *_levels("normal_depth", "critical_depth", "rim_up", "rim_down", "cover_up", "cover_down"),
    column("drop", dim.LENGTH, "From its lower invert to that of the next pipe."),
    column("water_down", dim.LENGTH, "Of the water below it; where that is low, HEC-22's (yc + D)/2."),
    *_levels("exit_loss", "egl_down"),
    column("full_velocity_head", dim.LENGTH, "V²/2g of the design flow in the full bore."),
    column("full_friction_slope", dim.SLOPE, "Of the design flow in the full bore.", "slope"),
    column("pipe_loss", dim.LENGTH, "egl_up less egl_down: friction, and any jump."),
    column("egl_up", dim.LENGTH),
    column("state", help="At its upper end: full, backwater, normal, supercritical or no flow."),
    column("pipe_energy", dim.LENGTH, "HEC-22's Ei: egl_up less invert_up."),
    column("discharge_intensity", help="HEC-22's DI."),
    column("control", help="Of the structure: outlet, drowned inlet or free inlet."),
    column("first_estimate", dim.LENGTH, "HEC-22's Eai."),
    column("entrance_loss", dim.LENGTH, "Eai less Ei, if that is positive."),
    *(column(f"{name}_coeff") for name in ("bench", "angle", "plunge")),
    *(
        column(f"{name}_loss", dim.LENGTH, "Its coefficient times entrance_loss.")
        for name in ("bench", "angle", "plunge")
    ),
    column("added_loss", dim.LENGTH, "HEC-22's Ha: the sum of those three, if it is positive."),
    column("structure_loss", dim.LENGTH, "structure_egl less egl_up; with a coefficient K, less hgl_up."),
    column("freeboard", dim.LENGTH, "rim_up less structure_egl."),
)
(HEAD_KEPT,) = on_request(
    column("head_kept", dim.LENGTH, "The part of structure_loss that only a smaller flow or a lower tailwater gives.")
)


class Notes:
    """A few words in each row, and for a flag one sentence that names the pipes."""

    def __init__(self, layout: Layout, check: Callable[[str], Call]) -> None:
        self._layout, self._check = layout, check
        self._rows: list[list[str]] = [[] for _ in layout.sewers]

    def remark(self, where: Array, note: str) -> list[int]:
        rows = np.flatnonzero(where).tolist()
        for row in rows:
            self._rows[row].append(note)
        return rows

    def flag(self, title: str, where: Array, note: str, advice: str, *, at_structure: bool = False) -> None:
        call, rows = self._check(title), self.remark(where, note)
        if rows and call.checking:
            names = sorted(map(self._layout.pipe_name, rows))
            places = (
                a_few("structure", sorted((self._layout.pipes["from"][it] for it in rows), key=str))
                if at_structure
                else a_few("pipe", names)
            )
            call.warn(True, "{places}: {note}; {advice}", places=places, note=note, advice=advice)

    def column(self) -> list[str]:
        return ["; ".join(row) for row in self._rows]


class Sheet(NamedTuple):
    layout: Layout
    laid: list[Laid]
    graded: list[Graded]
    columns: dict[str, Any]


def by_name(rows: Sequence[Any], names: Sequence[str]) -> dict[str, Any]:
    columns = dict(zip(rows[0]._fields, zip(*rows, strict=True), strict=True))
    return {
        name: list(columns[name]) if isinstance(columns[name][0], str) else np.array(columns[name], float)
        for name in names
    }


def tabulate(call: Call, layout: Layout, found: Design, given: SettingValues, notes: Notes) -> Sheet:
    tree, rims, (laid, graded) = layout.tree, layout.structures["rim"], found
    it = by_name(laid, [name for name in Laid._fields if name not in ("friction", "bore")])
    it |= by_name([each.line for each in graded], Line._fields) | by_name(graded, ("water_down", "level_up"))
    it |= by_name([each.structure for each in graded], AccessHole._fields)
    width, height, area = np.array([(each.bore.width, each.bore.height, each.bore.full_area) for each in laid]).T
    below = np.array([tree.below(pipe) for pipe in range(len(laid))])
    it |= {
        "from": layout.pipes["from"],
        "to": layout.pipes["to"],
        "diameter": width,
        "height": height,
        "bore_area": area,
    }
    for end, at in (("up", tree.start), ("down", tree.end)):
        it[f"rim_{end}"] = rims[list(at)]
        it[f"cover_{end}"] = it[f"rim_{end}"] - it[f"invert_{end}"] - height
    energy = it["egl_up"] - it["invert_up"]
    entrance = np.maximum(it["first_estimate"] - energy, 0)
    it |= {
        "structure_egl": it["level_up"],
        "normal_depth": it["depth"],
        "depth_ratio": it["depth"] / height,
        "full_velocity": it["full_flow"] / area,
        "capacity_used": np.where(it["full_flow"] > 0, it["flow"] / it["full_flow"], np.nan),
        "drop": np.where(below == NONE, np.nan, it["invert_down"] - it["invert_up"][below]),
        "full_velocity_head": np.array([each.bore.velocity_head(each.flow, each.bore.height) for each in laid]),
        "full_friction_slope": np.array(
            [each.bore.friction_slope(each.flow, each.bore.height, each.friction) for each in laid]
        ),
        "pipe_loss": it["egl_up"] - it["egl_down"],
        "pipe_energy": energy,
        "entrance_loss": entrance,
        "structure_loss": it["level_up"] - np.where(np.isnan(entrance), it["hgl_up"], it["egl_up"]),
        "freeboard": it["rim_up"] - it["level_up"],
    }
    it |= {f"{name}_loss": it[f"{name}_coeff"] * entrance for name in ("bench", "angle", "plunge")}
    for bore, size in sizes_of(call, given).items():
        notes.remark(bool(size.name) & (width == bore) & np.isnan(layout.pipes["diameter"]), size.name)
    _flag_layout(notes, it, below, given, least_bore(call, given))
    _flag_water(notes, it, layout, given)
    _flag_limits(notes, it, below, given, layout.criteria.level_step)
    far = np.array([layout.holes[at].tailwater for at in tree.end]) < it["invert_down"] - _FAR_BELOW
    call.warn((far & (below == NONE)).any(), "tailwater is far below the outfall: it is a level, not a depth")
    return Sheet(layout, laid, graded, it)


def _flag_layout(notes: Notes, it: dict[str, Any], below: Array, given: SettingValues, least: float) -> None:
    notes.flag(LAYOUT, it["slope"] < 0, "runs uphill", "check its inverts, and that from and to are not swapped")
    notes.flag(LAYOUT, it["slope"] == 0, "is level", "give it a fall")
    notes.flag(LAYOUT, it["drop"] < -_CLOSE, "ends below the next pipe", "lower that one, or clear its inverts")
    short = (it["drop"] >= -_CLOSE) & (it["drop"] < given["min_drop"] - _CLOSE)
    notes.flag(LAYOUT, short, "drop under the minimum", "lower the next pipe")
    narrows = (below != NONE) & (it["bore_area"][below] < it["bore_area"] * (1 - 2 * UNDERSIZE))
    notes.flag(LAYOUT, np.isin(np.arange(len(below)), below[narrows]), "smaller than a pipe above", "it may block")
    notes.flag(LAYOUT, it["diameter"] < least, "under the minimum diameter", "enlarge it, or clear its diameter")
    notes.remark(it["drop"] > _HIGH_DROP + np.maximum(it["height"][below] - it["height"], 0), "ends in a drop")


def _flag_water(notes: Notes, it: dict[str, Any], layout: Layout, given: SettingValues) -> None:
    bolted = np.array([layout.holes[at].bolted for at in layout.tree.start])
    floods = it["freeboard"] < -_CLOSE
    assumed = "pipes above it are graded from the rim, and no flow is taken off"
    notes.flag(FLOODING, floods & ~bolted, "floods", assumed, at_structure=True)
    notes.remark(floods & bolted, "pressure on its bolted cover")
    low = ~floods & ~bolted & (it["freeboard"] < given["min_freeboard"] - _CLOSE)
    tailwater = np.array(layout.system().tailwaters())
    no_room = tailwater > it["rim_up"] - given["min_freeboard"]
    for where, advice in (
        (~no_room, "enlarge the pipes below it"),
        (no_room, "the tailwater itself is too high for it"),
    ):
        notes.flag(FLOODING, low & where, "freeboard under the minimum", advice, at_structure=True)
    over = it["flow"] > it["full_flow"] * (1 + _SHARE)
    notes.flag(CAPACITY, over, "flow over its capacity", "make it larger or steeper")
    deep = ~over & (it["depth_ratio"] > given["max_depth_ratio"] + _SHARE)
    notes.flag(CAPACITY, deep, "depth ratio over the maximum", "make it larger or steeper")
    untested = it["discharge_intensity"] > GREATEST_INTENSITY
    notes.flag(CAPACITY, untested, "DI over 1.6", "HEC-22's structure losses were not tested so far")
    above_crown = np.maximum(it["hgl_up"] - it["invert_up"], it["hgl_down"] - it["invert_down"]) - it["height"] > _CLOSE
    allowed = given["allow_surcharge"]
    notes.remark(above_crown & allowed, "surcharged")
    surcharged, drowned = above_crown & (not allowed), tailwater > it["invert_down"] + it["height"] + _CLOSE
    notes.flag(SURCHARGE, surcharged & drowned, "surcharged by the tailwater", "raise it, or allow surcharge")
    notes.flag(SURCHARGE, surcharged & ~drowned, "surcharged", "lower or enlarge the pipes below, or allow surcharge")
    notes.remark(it["head_kept"] > _CLOSE, "head kept")


def _flag_limits(notes: Notes, it: dict[str, Any], below: Array, given: SettingValues, step: float) -> None:
    falls = it["slope"] > 0
    slow = falls & (it["full_velocity"] < given["min_velocity"] * (1 - _SHARE))
    notes.flag(VELOCITY, slow, "full velocity under the minimum", "make it steeper")
    notes.flag(
        VELOCITY,
        falls & (it["slope"] < given["min_slope"] * (1 - _SHARE)),
        "slope under the minimum",
        "make it steeper",
    )
    fast = it["velocity"] > given["max_velocity"] * (1 + _SHARE)
    flattest = (it["slope"] - given["min_slope"]) * it["length"] < step
    notes.flag(
        VELOCITY, fast & flattest, "velocity over the maximum", "the minimum slope allows no less; ease one limit"
    )
    notes.flag(VELOCITY, fast & ~flattest, "velocity over the maximum", "make it flatter or larger, below a drop")
    # A pipe comes out of the ground at an outfall.
    cover = np.fmin(it["cover_up"], np.where(below == NONE, np.nan, it["cover_down"]))
    notes.flag(COVER, cover < given["min_cover"] - _CLOSE, "cover under the minimum", "lower it, or raise the ground")
    deep = np.fmax(it["cover_up"], it["cover_down"]) + it["height"] > (given["max_depth"] or np.inf) + _CLOSE
    notes.flag(COVER, deep, "deeper than the maximum", "use a flatter, larger pipe above it, or pump")


def warn_unused(call: Call, layout: Layout, loaded: Array) -> None:
    """`loaded` marks the structures at which something enters."""
    lost = np.flatnonzero(loaded & (np.array(layout.tree.outflow) == NONE))
    names = a_few("structure", [layout.structures["id"][row] for row in lost])
    call.warn(len(lost) > 0, "no pipe leaves {names}, so what enters there is in no pipe's flow", names=names)


def shown(sheet: Sheet, outputs: Sequence[Output]) -> dict[str, Any]:
    return sheet.layout.pipes.beside(**{each.name: sheet.columns[each.name] for each in outputs})
