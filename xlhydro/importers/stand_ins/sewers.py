"""Sewers' tables as designers and their programs lay them out."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlhydro.cells.wording import quoted
from xlhydro.importers.wanted import Extract, StandIn, Value, WantedColumn


def structures_beside_pipes(rim: WantedColumn, lower_rim: WantedColumn, loads: Sequence[WantedColumn]) -> list[StandIn]:
    """A design sheet's row for each pipe also describes the structure at its upper end.

    `loads` are the other columns of the table of structures, under the same keys.
    """

    def work_out(extract: Extract) -> None:
        found: dict[str, dict[str, Value]] = {}

        def structure(name: Value) -> dict[str, Value]:
            return found.setdefault(" ".join(str(name).casefold().split()), {"id": name})

        keys = [column.key for column in (rim, *loads)]
        for start, *cells in zip(*map(extract.column, ("from", *keys)), strict=True):
            if start is not None:
                structure(start).update(zip(keys, cells, strict=True))
        for end, level in zip(extract.column("to"), extract.column(lower_rim.key), strict=True):
            lower = {} if end is None else structure(end)
            if lower.get(rim.key) is None:
                lower[rim.key] = level
            elif level not in (None, lower[rim.key]):
                extract.notes.append(f"{quoted(str(end))} has two rims; the one beside its outgoing pipe was taken")
        extract.other_tables["structures"] = list(found.values())
        extract.notes.append(
            f"Listed {len(found):,} structures, each with what is in the row of the pipe that leaves it. Areas, people "
            "and flows are taken as added there, not as running totals"
        )

    extras = [replace(column, required=False) for column in (lower_rim, *loads)]
    return [StandIn([replace(rim, required=False)], work_out, extras=extras, essential=True)]


def user_defined_length(unit: str) -> list[StandIn]:
    """A Bentley table has the length on the drawing, and any that the designer gave in its place."""
    given = WantedColumn("user_length", "User defined length", unit)
    in_use = WantedColumn("has_user_length", "Has user defined length", kind="text", options=("yes", "no"))

    def work_out(extract: Extract) -> None:
        chosen = (extract.numbers(given.key) > 0) & [it != "no" for it in extract.column(in_use.key)]
        if "length" in extract.hints.columns or not chosen.any():
            extract.forget(given.key, in_use.key)
        else:
            lengths = np.where(chosen, extract.numbers(given.key), extract.numbers("length"))
            extract.put("length", lengths, f"Took the length from {extract.named(given.key)} where that has one")

    return [StandIn([given], work_out, extras=[in_use], first_claim=True)]


def span_and_rise(unit: str) -> list[StandIn]:
    """A Bentley table leaves the diameter of a box or an ellipse empty, and gives its span and rise."""
    rise, span = (WantedColumn(key, key.capitalize(), unit, usual_unit=False) for key in ("rise", "span"))

    def work_out(extract: Extract) -> None:
        sizes = zip(*map(extract.column, ("diameter", "span", "rise", "shape")), strict=True)
        extract.values["diameter"], extract.values["shape"] = diameters, shapes = [], []
        for diameter, width, height, shape in sizes:
            is_round = not isinstance(height, float) or re.match("(?i)cir|round", str(shape))
            diameters.append(diameter or width or height)
            if not is_round and (shape or diameters[-1] != height):
                shape = f"{shape or 'not known'} {height:g} {unit}"
            shapes.append(shape)

    def drop_descriptions(extract: Extract) -> None:
        """Civil 3D names a size like "12 inch Concrete Pipe"."""
        for row, size in enumerate(extract.column("diameter")):
            if named := re.fullmatch(r'(?i)([\d.]+ ?(?:inch|in|mm|")) [^\dx×]*pipe', str(size)):
                extract.values["diameter"][row] = named[1]

    return [StandIn([rise], work_out, extras=[span]), StandIn([], drop_descriptions)]


def slope_as_a_fall() -> list[StandIn]:
    """A CAD table gives a pipe that falls a negative slope."""

    def work_out(extract: Extract) -> None:
        falls = extract.numbers("invert_up") > extract.numbers("invert_down")
        slopes = extract.numbers("slope")
        if len(rows := np.flatnonzero(falls & (slopes < 0))):
            for row in rows:
                extract.values["slope"][row] = -slopes[row].item()
            extract.notes.append(f"Took the negative slopes in {extract.named('slope')} as falls, as the inverts show")

    return [StandIn([], work_out)]


def label_beside_a_number() -> list[StandIn]:
    """A Bentley table numbers its structures under ID, but its pipes know them by their labels."""

    def work_out(extract: Extract) -> None:
        if "id" in extract.hints.columns or not all(isinstance(it, float | None) for it in extract.values["id"]):
            extract.forget("label")
        else:
            extract.values["id"], extract.headers["id"] = extract.values["label"], extract.headers["label"]

    return [StandIn([WantedColumn("label", "Label", kind="text")], work_out)]
