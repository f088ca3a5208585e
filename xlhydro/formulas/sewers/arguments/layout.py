"""The `pipes` and `structures` of a sewer system, as a tree of pipes to lay and structures to grade."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.cells.settings import SettingValues
from xlhydro.cells.tables import Table, TableData
from xlhydro.cells.values import NUM, VALUE, Refusal
from xlhydro.cells.wording import quoted
from xlhydro.formulas._consult import at_row
from xlhydro.formulas.channels.arguments.prismatic import CLOSED, SHAPE, Shape, warn_proportions
from xlhydro.formulas.general.arguments.fluids import VISCOSITY
from xlhydro.formulas.general.arguments.ids import Id, a_few, id_key, id_text, places_of, rows_named, some_of
from xlhydro.formulas.general.arguments.switches import SWITCH
from xlhydro.formulas.pipes.arguments.pipe_tables import LEVEL, refuse_row
from xlhydro.formulas.pipes.arguments.pipes import DIAMETER
from xlhydro.formulas.sewers.arguments.criteria import BENCH, LOSS_K, SEWER_N, SEWER_ROUGHNESS, Size, usual_sizes
from xlhydro.formulas.sewers.sewage import WATER_WEIGHT
from xlhydro.hydraulics.data.constants import FOOT
from xlhydro.hydraulics.sewers.bores import Bore, ColebrookWhite, Friction, Manning
from xlhydro.hydraulics.sewers.grade_line import Structure, System
from xlhydro.hydraulics.sewers.laying import SAME_FALL, Criteria, Sewer
from xlhydro.hydraulics.sewers.tree import NONE, Tree

# A stock pipe's bore may be this much under the size that it is sold as.
UNDERSIZE = 0.01
_CIRCLE = Shape("circle")
# Designed inverts are drawn to this share of a metre or a foot.
_LEVEL_STEP = 0.01


def end_names(end: str, *things: str) -> tuple[str, ...]:
    """The ways that a header says "at the upper end", or the lower."""
    ends = {"up": ("up", "upstream", "us", "upper", "start"), "down": ("down", "downstream", "ds", "lower", "end")}[end]
    return tuple(name for thing in things for it in ends for name in (f"{it}_{thing}", f"{thing}_{it}"))


_STRUCTURE_WORDS = ("node", "structure", "manhole", "mh")
ENDS = {
    "from": (
        *(f"from_{it}" for it in _STRUCTURE_WORDS),
        "upstream",
        "start",
        "node1",
        *end_names("up", *_STRUCTURE_WORDS),
    ),
    "to": (
        *(f"to_{it}" for it in _STRUCTURE_WORDS),
        "downstream",
        "end",
        "node2",
        *end_names("down", *_STRUCTURE_WORDS),
    ),
}
PIPES = Table(
    "pipes",
    "A table with a header row: from, to, length, n (or roughness), and any of diameter, invert_up, invert_down, "
    "slope, shape and angle. A blank diameter or invert is designed.",
    (
        *(
            Id(name, f"The structure at its {end} end.", also=ENDS[name])
            for name, end in (("from", "upper"), ("to", "lower"))
        ),
        Quantity("length", "", dim.LENGTH, above=0, usual=(0.3, 3000), also=("pipe_length",)),
        SEWER_N,
        SEWER_ROUGHNESS,
        DIAMETER.but(
            help=f"{DIAMETER.help} The span of another shape.",
            usual=(0.075, 6),
            default=None,
            also=(*DIAMETER.also, "size", "span"),
        ),
        SHAPE.but(
            help='"egg", or with its rise, like "box 1.2 m", "ellipse 38 in" or "pipe arch 0.9 m". Left out: round.',
            default=None,
            closed=True,
        ),
        *(
            LEVEL.but(
                name=f"invert_{end}",
                default=None,
                also=end_names(end, "invert", "inv", "il", "invert_level", "invert_elevation"),
            )
            for end in ("up", "down")
        ),
        Quantity(
            "slope",
            "In place of an invert, or of both.",
            dim.SLOPE,
            usual=(1e-5, 0.25),
            default=None,
            also=("grade", "gradient"),
        ),
        Quantity(
            "angle",
            "The turn at its lower end; 0 is straight on.",
            dim.ANGLE,
            at_least=-180,
            at_most=180,
            usual=(0, 135),
            default=0,
            also=("turn", "deflection", "bend"),
        ),
        Parameter("label", "", default=None, also=("id", "name", "pipe", "pipe_id", "link")),
    ),
)
TAILWATER = LEVEL.but(
    name="tailwater",
    help="The level of still water at the outfall, not its depth. Left out: it is free.",
    default=None,
    also=("tailwater_elevation",),
)


def structures_table(help: str, *inflows: Parameter) -> Table:
    return Table(
        "structures",
        f"A table with a header row and a row for each structure and outfall: id, rim, and any of {help}, bench, k, "
        "bolted and tailwater.",
        (
            Id("id", "", also=(*_STRUCTURE_WORDS, "name", "label", "structure_id", "manhole_id", "node_id", "inlet")),
            LEVEL.but(
                name="rim",
                help="Its level. An outfall needs none.",
                default=None,
                also=(
                    "rim_level",
                    "rim_elevation",
                    "rim_elev",
                    "cover_level",
                    "ground",
                    "ground_level",
                    "ground_elevation",
                ),
            ),
            *inflows,
            BENCH,
            LOSS_K.but(also=("loss_coefficient", "loss_coeff")),
            SWITCH.but(name="bolted", help="yes if its cover holds pressure.", default="no", also=("sealed",)),
            TAILWATER.but(
                help="Of this outfall, where there are several.", also=("tailwater_level", "tailwater_elevation")
            ),
        ),
        least_rows=2,
    )


@dataclass(frozen=True)
class Layout:
    pipes: TableData
    structures: TableData
    tree: Tree
    sewers: list[Sewer]
    holes: list[Structure]
    criteria: Criteria

    def system(self, inlet_flows: Sequence[float] | None = None) -> System:
        """Only a storm sewer has inlets."""
        flows = inlet_flows or [0.0] * len(self.holes)
        holes = [hole._replace(inlet_flow=flow) for hole, flow in zip(self.holes, flows, strict=True)]
        return System(self.tree, self.pipes["angle"].tolist(), holes, storm=inlet_flows is not None)

    def pipe_name(self, pipe: int) -> str:
        return f"{id_text(self.pipes['from'][pipe])} to {id_text(self.pipes['to'][pipe])}"


@lru_cache(maxsize=256)
def bore_of(shape: Shape, width: float) -> Bore:
    return Bore(shape.section(np.float64(width)), width)


def read_layout(
    call: Call, pipes: TableData, structures: TableData, tailwater: float | None, given: SettingValues
) -> Layout:
    tree = _tree(pipes, structures)
    outfalls, rims = tree.outfalls, structures["rim"]
    refuse_row(structures, np.isnan(rims) & (np.array(tree.outflow) != NONE), "give its rim level", VALUE)
    own_level = np.isfinite(structures["tailwater"])
    refuse_row(structures, own_level & (np.array(tree.outflow) != NONE), "it has a tailwater, but a pipe leaves it")
    call.warn(
        np.count_nonzero(~own_level[outfalls]) > 1,
        "no pipe leaves {ends}, so each is the outfall of a separate system: add any missing pipe, or give each its "
        "own tailwater",
        ends=some_of(structures, outfalls),
    )
    holes = zip(
        rims.tolist(),
        structures["bolted"],
        [bench or given["bench"] for bench in structures["bench"]],
        np.where(np.isnan(structures["k"]), given["structure_losses"], structures["k"]).tolist(),
        np.where(own_level, structures["tailwater"], math.nan if tailwater is None else tailwater).tolist(),
        strict=True,
    )
    sewers = _sewers(call, pipes, rims[list(tree.start)], rims[list(tree.end)], given)
    return Layout(pipes, structures, tree, sewers, [Structure(*each) for each in holes], _criteria(call, given))


def refuse_loop(tree: Tree, structures: TableData, what: str) -> None:
    if loop := tree.loop():
        raise Refusal(
            NUM, f"{what} round in a loop, through {some_of(structures, loop)}; sewers must drain to an outfall"
        )


def _tree(pipes: TableData, structures: TableData) -> Tree:
    places = places_of(structures)
    start, end = (rows_named(pipes, side, structures, places).tolist() for side in ("from", "to"))
    refuse_row(pipes, np.equal(start, end), "from and to are the same structure")
    leaving: dict[int, int] = {}
    for pipe, at in enumerate(start):
        if (first := leaving.setdefault(at, pipe)) != pipe:
            name, ends = quoted(id_text(structures["id"][at])), [pipes["to"][first], pipes["to"][pipe]]
            if end[first] == end[pipe]:
                raise Refusal(
                    NUM, f"{pipes.where(pipe)}: the pipe from {name} is already in row {pipes.rows[first]}; keep one"
                )
            raise Refusal(
                NUM,
                f"{pipes.where(pipe)}: the flow splits at {name}, to {a_few('structure', ends)}. A sewer may have only "
                "one way down, to one outfall; if a pipe is the wrong way round, swap its from and to",
            )
    tree = Tree(start, end, [id_key(each) for each in structures["id"]])
    refuse_loop(tree, structures, "the pipes go")
    return tree


def _sewers(
    call: Call, pipes: TableData, ground_up: Sequence[float], ground_down: Sequence[float], given: SettingValues
) -> list[Sewer]:
    length, up, down, slope = (pipes[name] for name in ("length", "invert_up", "invert_down", "slope"))
    unsized = np.isnan(pipes["diameter"])
    falls = np.where(np.isnan(up - down), slope, up - down)
    refuse_row(
        pipes, unsized & (falls <= 0), "it is level or runs uphill, so no size can be designed; check its inverts"
    )
    for row in np.flatnonzero(abs(up - down - slope * length) > SAME_FALL + 0.02 * abs(slope) * length)[:1]:
        call.warn(True, "{row}: its slope is not that of its inverts, which are used", row=pipes.where(row))
    bores: list[Bore | None] = []
    for row, (shape, width) in enumerate(zip(pipes["shape"], pipes["diameter"].tolist(), strict=True)):
        if shape not in (None, _CIRCLE):
            with at_row(call, pipes, row):
                call.refuse(shape.kind not in CLOSED, 'shape must be closed, like "egg" or "box 1.2 m"', VALUE)
                call.refuse(unsized[row], "only round pipes are designed: give this one's span as its diameter", VALUE)
                call.warn(shape.rise > 5 * width, "its rise is over five times its span: check the unit of the rise")
                warn_proportions(call, width, shape)
        bores.append(None if unsized[row] else bore_of(shape or _CIRCLE, width))
    numbers = (np.asarray(each).tolist() for each in (up, down, slope, ground_up, ground_down))
    return [Sewer(*each) for each in zip(length.tolist(), _frictions(pipes, given), bores, *numbers, strict=True)]


def _frictions(pipes: TableData, given: SettingValues) -> list[Friction]:
    n, roughness, usual_n, usual_roughness = pipes["n"], pipes["roughness"], given["mannings_n"], given["roughness"]
    refuse_row(pipes, np.isfinite(n + roughness), "give n or roughness, not both", VALUE)
    if usual_n is not None and usual_roughness is not None:
        raise Refusal(VALUE, "there is both a Manning's n and a roughness for Colebrook-White; clear one")
    blank = np.isnan(n) & np.isnan(roughness)
    refuse_row(pipes, blank & (usual_n is None and usual_roughness is None), "give its n, or its roughness", VALUE)
    n = np.where(blank, math.nan if usual_n is None else usual_n, n)
    roughness = np.where(blank, math.nan if usual_roughness is None else usual_roughness, roughness)
    return [
        ColebrookWhite(wall, float(VISCOSITY.when_blank)) if math.isnan(own) else Manning(own)
        for own, wall in zip(n.tolist(), roughness.tolist(), strict=True)
    ]


def _criteria(call: Call, given: SettingValues) -> Criteria:
    least = least_bore(call, given)
    sizes = [size for size in sorted(sizes_of(call, given)) if size >= least]
    call.refuse(not sizes, "none of the pipe sizes is as large as the minimum diameter")
    call.refuse(given["min_velocity"] > given["max_velocity"], "the minimum velocity is more than the maximum")
    limits = ("min_cover", "min_drop", "min_slope", "min_velocity", "max_velocity", "max_depth_ratio", "min_freeboard")
    return Criteria(
        sizes=[bore_of(_CIRCLE, size) for size in sizes],
        match_crowns=given["match"],
        min_shear=given.get("min_tractive_stress") or 0.0,
        weight=WATER_WEIGHT,
        allow_surcharge=given["allow_surcharge"],
        level_step=_LEVEL_STEP * (FOOT if call.units.us else 1),
        **{name: given[name] for name in limits},
    )


def sizes_of(call: Call, given: SettingValues) -> dict[float, Size]:
    """By their bores. A default is read in SI, whatever the units."""
    return given["pipe_sizes"] if "pipe_sizes" in given.labels else usual_sizes(call.units.us)


def least_bore(call: Call, given: SettingValues) -> float:
    """That meets the minimum diameter. A 12 in PVC sewer does so for 12 in, though its bore is 11.8."""
    least = given["min_diameter"]
    sold_as = (bore for bore, size in sizes_of(call, given).items() if size.nominal >= least * (1 - UNDERSIZE))
    return min([least * (1 - UNDERSIZE), *(bore * (1 - 1e-3) for bore in sold_as)])
