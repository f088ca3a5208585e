"""What an input accepts, and what it says when it refuses. A paste gets past this, and the study then refuses."""

import math
from typing import Any

from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.formulas.pipes.arguments.pipes import stock_diameter
from xlhydro.hydraulics.data.stock.names import find_schedule
from xlhydro.workbooks.kit.page import Area

_HUGE = 1e300
# Any other stock pipe can be typed.
_USUAL_SCHEDULES = {
    "si": (
        "PE100 PN16",
        "PE100 PN10",
        "uPVC PN16",
        "uPVC PN10",
        "uPVC SN8",
        "DI K9",
        "DI C40",
        "metric concrete",
        "copper",
    ),
    "us": ("C900 DR 18", "C900 DR 25", "CLDI PC350", "PE DR 11", "PVC 40", "sch 40", "PVC SDR 35", "RCP", "copper L"),
}


def usual_pipes(edition: str) -> list[str]:
    return [pipe.name for name in _USUAL_SCHEDULES[edition] for pipe in find_schedule(name, edition == "us").pipes]


def stock_options(item: Parameter, edition: str) -> list[str]:
    """The usual pipes, for a diameter that may be a stock pipe's name."""
    is_stock = item.name in ("diameter", "inside_diameter") and getattr(item, "names", None) is stock_diameter
    return usual_pipes(edition) if is_stock else []


def _rule(label: str, demand: str, hint: str, **rule: Any) -> dict[str, Any]:
    rule |= {"error_title": label[:32], "error_message": f"{label}: {demand}"[:255]}
    return rule | ({"input_title": label[:32], "input_message": hint[:255]} if hint else {})


def _limits(item: Parameter, unit: str) -> dict[str, float]:
    """The study's own, in the input's unit."""
    if not isinstance(item, Quantity):
        return {}
    limits = {"more than": item.above, "at least": item.at_least, "at most": item.at_most}
    shown = item.dimension.unit(unit) if unit else item.dimension.si_unit
    in_unit = {word: shown.from_si(item.dimension.si_unit.to_si(limit)) for word, limit in limits.items()}
    return {word: float(f"{limit:.9g}") for word, limit in in_unit.items() if math.isfinite(limit)}


def number_rule(label: str, unit: str, hint: str, item: Parameter) -> dict[str, Any]:
    unit = "" if unit.startswith("=") else unit
    limits, whole = _limits(item, unit), isinstance(item, Quantity) and item.integer
    words = " and ".join(f"{word} {limit:g}" for word, limit in limits.items())
    demand = f"enter {'a whole' if whole else 'a plain'} number{f' in {unit}' if unit else ''}"
    widest = 2**31 - 1 if whole else _HUGE
    low = limits["more than"] + (1 if whole else 1e-12) if "more than" in limits else limits.get("at least", -widest)
    return _rule(
        label,
        f"{demand}, {words}." if words else f"{demand}.",
        hint,
        validate="integer" if whole else "decimal",
        criteria="between",
        minimum=low,
        maximum=limits.get("at most", widest),
    )


def date_rule(label: str, hint: str) -> dict[str, Any]:
    return _rule(label, "enter a date, a time or both.", hint, validate="decimal", criteria=">=", value=0)


def list_rule(label: str, hint: str, options: Area, *, strict: bool) -> dict[str, Any]:
    return _rule(label, "choose from the list.", hint, validate="list", source=f"={options}", show_error=strict)


def hint_rule(label: str, hint: str) -> dict[str, Any]:
    return _rule(label, "", hint, validate="any")
