"""A column that a file gives as another quantity: a head as a pressure, an uncertainty in per cent, a pipe by size."""

from collections.abc import Sequence
from functools import partial

import numpy as np

from xlhydro.cells.dimensions import LENGTH
from xlhydro.hydraulics.general import water
from xlhydro.hydraulics.general.heads import head_pressure
from xlhydro.importers.grids import as_header
from xlhydro.importers.rainfall import return_periods
from xlhydro.importers.wanted import Extract, StandIn, Value, WantedColumn

_PASCALS_IN_A_BAR = 1e5


def head_as_pressure(unit: str, synonyms: Sequence[str]) -> list[StandIn]:
    """From the rise across the pump, or else from its discharge gauge less any suction gauge."""

    def gauge(key: str, *names: str) -> WantedColumn:
        title = key.replace("_", " ").capitalize()
        return WantedColumn(key, title, "bar", synonyms=names, shares_name=True, usual_unit=False)

    def work_out(keys: Sequence[str], extract: Extract) -> None:
        if "head" in extract.values:
            extract.forget(*keys)
            return
        keys = [key for key in keys if key in extract.values]
        rise = extract.numbers(keys[0]) - sum(map(extract.numbers, keys[1:]))
        metres = rise * _PASCALS_IN_A_BAR / head_pressure(1.0, water.density(20.0))
        gauges = " less ".join(map(extract.named, keys))
        note = f"Worked out the heads from {gauges}, as the rise across the pump in water at 20 C"
        extract.put("head", LENGTH.unit(unit).from_si(metres), note)

    rises = ("head", *synonyms, "p", "dp", "δp", "differential pressure", "pressure rise", "total pressure")
    discharge = gauge("discharge_pressure", "delivery pressure", "outlet pressure", "pressure out", "p2")
    suction = gauge("suction_pressure", "inlet pressure", "pressure in", "p1")
    return [
        StandIn([gauge("pressure", *rises)], partial(work_out, ["pressure"])),
        StandIn([discharge], partial(work_out, [discharge.key, suction.key]), extras=[suction]),
    ]


def mean_of_start_and_end(unit: str, synonyms: Sequence[str]) -> list[StandIn]:
    """A gauging's stage, where it was read before and after."""
    start, end = (
        WantedColumn(f"head_{it}", f"Head at {it}", unit, synonyms=[f"{name} {it}" for name in synonyms])
        for it in ("start", "end")
    )

    def work_out(extract: Extract) -> None:
        if "head" in extract.values:
            extract.forget(start.key, end.key)
            return
        both = extract.numbers(start.key), extract.numbers(end.key)
        note = f"Took each head as the mean of {extract.named(start.key, end.key)}"
        extract.put("head", (np.fmin(*both) + np.fmax(*both)) / 2, note)

    return [StandIn([start, end], work_out)]


def periods_as_probabilities() -> list[StandIn]:
    def work_out(extract: Extract) -> None:
        cells = extract.column("return_period")
        years = return_periods(list(map(as_header, cells)), extract.headers.get("return_period", ""))
        extract.values["return_period"] = [it or cell for it, cell in zip(years, cells, strict=True)]

    return [StandIn([], work_out)]


def uncertainty_in_per_cent(synonyms: Sequence[str]) -> list[StandIn]:
    def work_out(extract: Extract) -> None:
        if "uncertainty" in extract.values:
            extract.forget("percent")
        else:
            note = f"Worked out the uncertainties from {extract.named('percent')}, as per cent of each flow"
            extract.put("uncertainty", extract.numbers("percent") / 100 * abs(extract.numbers("flow")), note)

    also = ("uncertainty", *synonyms)
    return [StandIn([WantedColumn("percent", "Uncertainty", "%", synonyms=also, shares_name=True)], work_out)]


def pipes_by_size(small: str, pressure: str) -> list[StandIn]:
    """Each different pipe in a survey becomes a row of the table of pipes, in place of the example's."""
    diameter = WantedColumn("diameter", "Diameter", small, synonyms=("bore",))
    extras = [
        WantedColumn("material", "Material", kind="text", synonyms=("pipe material",)),
        WantedColumn("roughness", "Roughness", small, synonyms=("ks",)),
        WantedColumn("c_factor", "C factor", synonyms=("c", "hazen c", "c value")),
        WantedColumn("rating", "Pressure rating", pressure, synonyms=("rating",), usual_unit=False),
        WantedColumn("wall", "Wall thickness", small),
    ]

    def work_out(extract: Extract) -> None:
        keys = [column.key for column in (diameter, *extras)]
        pipes: dict[tuple[Value, ...], str] = {}
        names: list[Value] = []
        for name, *pipe in zip(*map(extract.column, ("pipe", *keys)), strict=True):
            if pipe[0] is not None and tuple(pipe) not in pipes:
                size = f"{pipe[0]:.4g} {small}" if isinstance(pipe[0], float) else pipe[0]
                name = str(name or f"{size} {pipe[1] or ''}").strip()
                pipes[tuple(pipe)] = name if name not in pipes.values() else f"{name} ({len(pipes) + 1})"
            names.append(pipes.get(tuple(pipe), name))
        if pipes:
            extract.values["pipe"] = names
            rows = [dict(zip(("name", *keys), (name, *pipe), strict=True)) for pipe, name in pipes.items()]
            extract.other_tables["pipes"] = rows
            extract.notes.append(
                f"Listed a pipe for each {extract.named('diameter')}, taken as the bore: fill in the rest"
            )

    return [StandIn([diameter], work_out, extras=extras)]
