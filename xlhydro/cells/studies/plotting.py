"""A study's curves as the data of native charts, whose ranges have a fixed length.

Excel plots empty text as zero, and Calc cannot plot a range whose length is a formula. So a line is padded by repeating
its last point, and only unused markers are #N/A, which both skip. A study that has no results gives no #N/A at all.
"""

import re
from collections.abc import Callable, Sequence
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from xlhydro.cells.studies.declaration import Curve
from xlhydro.cells.values import GAP, VALUE, Refusal, ResultCell

# A path doubles back on itself, so that thinning it would draw lines that are not there.
LINE, MARKS, PATH, LOG = "line", "marks", "path", "log"
_SQUARES = re.compile(r"([1-9]\d{0,2}) x ([1-9]\d{0,2})")
# A series whose name is empty is given one by the host.
_NO_LABEL = " "
_MOST_POINTS = 100_000
_ROUND_SIZES = np.array([1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10])


class Slot(NamedTuple):
    """Rows for one curve; or, with no curve, one row that says a chart is LOG, or is to scale on "30 x 20" squares."""

    chart: str
    curve: str
    points: int
    style: str


def chart_rows(rows: Sequence[Any], curve_of: Callable[[str], Curve], waiting: bool) -> list[list[ResultCell]]:
    """Label, x and y, slot under slot. Each of `rows` is a slot as the sheet gives it."""
    if not all(count.isdecimal() and int(count) for _, _, count, _ in rows):
        raise Refusal(VALUE, "output must be a curve's name, or rows of chart, curve, number of points and style")
    slots = [Slot(chart, curve, int(count), style) for chart, curve, count, style in rows]
    if sum(slot.points for slot in slots) > _MOST_POINTS:
        raise Refusal(VALUE, f"output asks for more than {_MOST_POINTS:,} points")
    charts = (list(group) for _, group in groupby(slots, lambda slot: slot.chart))
    return [row for chart in charts for row in _one_chart(chart, curve_of, waiting)]


def _one_chart(slots: list[Slot], curve_of: Callable[[str], Curve], waiting: bool) -> list[list[ResultCell]]:
    curves = {slot: _thinned(curve_of(slot.curve), slot) for slot in slots if slot.curve}
    drawn = [curve for curve in curves.values() if len(curve.x)]
    unmarked = any(slot.style == MARKS and not len(curve.x) for slot, curve in curves.items())
    if not drawn or (waiting and unmarked):
        # Calc draws nothing here. Excel draws one point, which on logarithmic axes must not be at zero.
        nothing: list[ResultCell] = [_NO_LABEL, 1.0, 1.0 if any(slot.style == LOG for slot in slots) else ""]
        return [nothing] * sum(slot.points for slot in slots)
    square: ResultCell = ""
    if paper := next(filter(None, (_SQUARES.fullmatch(slot.style) for slot in slots)), None):
        square, curves = _to_scale(curves, int(paper[1]), int(paper[2]))
    anywhere = next(curve for curve in curves.values() if len(curve.x))
    rows: list[list[ResultCell]] = []
    for slot in slots:
        if not slot.curve:
            rows += [[square, "", ""]] * slot.points
            continue
        x, y, labels = curves[slot]
        rows += map(list, zip(labels.tolist(), x.tolist(), y.tolist(), strict=True))
        last = (x[-1], y[-1]) if len(x) else (anywhere.x[0], anywhere.y[0])
        height = GAP if slot.style == MARKS and not waiting else float(last[1])
        spare: list[ResultCell] = [_NO_LABEL, float(last[0]), height]
        rows += [spare] * (slot.points - len(x))
    return rows


def _thinned(curve: Curve, slot: Slot) -> Curve:
    """The two ends, and the highest and lowest point of each stretch, so that no peak is lost."""
    count, most = len(curve.x), slot.points
    if count <= most or slot.style == PATH:
        return Curve(*(part[:most] for part in curve))
    if most < 4 or any(curve.labels):
        kept = np.linspace(0, count - 1, most).round().astype(int)
    else:
        stretches = np.array_split(np.arange(count), most // 2 - 1)
        extremes = [each[pick(curve.y[each])] for each in stretches for pick in (np.argmin, np.argmax)]
        kept = np.unique([0, count - 1, *extremes])
    return Curve(*(part[kept] for part in curve))


def _to_scale(curves: dict[Slot, Curve], across: int, up: int) -> tuple[float, dict[Slot, Curve]]:
    """No formula can set an axis, so the axes are fixed in squares and the points are scaled to them."""
    x, y = (np.concatenate([curve[axis] for curve in curves.values()]) for axis in (0, 1))
    least = max(np.ptp(x) / max(across - 1, 1), np.ptp(y) / max(up - 1, 1), 1e-9)
    sizes = _ROUND_SIZES * 10 ** np.floor(np.log10(least))
    square = float(f"{sizes[np.argmax(sizes >= least)]:.6g}")
    spare = up - np.ptp(y) / square
    middle, base = (x.min() + x.max()) / 2, min(np.floor(spare / 2 + 0.5), spare)
    return square, {
        slot: Curve((each.x - middle) / square + across / 2, (each.y - y.min()) / square + base, each.labels)
        for slot, each in curves.items()
    }
