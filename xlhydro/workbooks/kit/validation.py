"""What an input accepts, and what it says when it refuses. A paste gets past this, and the study then refuses."""

import math
from dataclasses import replace
from typing import Any

from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.formulas.pipes.arguments.pipes import stock_diameter
from xlhydro.hydraulics.pipes.stock.names import find_schedule
from xlhydro.workbooks.kit.book_parts import BookParts
from xlhydro.workbooks.kit.declaration import Column
from xlhydro.workbooks.kit.page import Area

_HUGE = 1e300
# Any other stock pipe can be typed.
_SI_SCHEDULES = "PE100 PN16; PE100 PN10; uPVC PN16; uPVC PN10; uPVC SN8; DI K9; DI C40; metric concrete; copper"
_US_SCHEDULES = "C900 DR 18; C900 DR 25; CLDI PC350; PE DR 11; PVC 40; sch 40; PVC SDR 35; RCP; copper L"


def usual_pipes(book: BookParts) -> list[str]:
    schedules = book.pick(_SI_SCHEDULES, _US_SCHEDULES).split("; ")
    return [pipe.name for name in schedules for pipe in find_schedule(name, book.edition == "us").pipes]


def rule_for(book: BookParts, column: Column, item: Parameter) -> dict[str, Any]:
    """The validation of a column, or of one input, that the study reads as `item`."""
    if column.options:
        return list_rule(column, book.options(column.options))
    if item.name in ("diameter", "inside_diameter") and getattr(item, "names", None) is stock_diameter:
        return list_rule(replace(column, strict=False), book.options(usual_pipes(book)))
    if column.kind == "date":
        return _rule(column, "enter a date, a time or both.", validate="decimal", criteria=">=", value=0)
    return _number_rule(column, item) if column.kind == "number" else _rule(column, "", validate="any")


def list_rule(column: Column, options: Area) -> dict[str, Any]:
    return _rule(column, "choose from the list.", validate="list", source=f"={options}", show_error=column.strict)


def _rule(column: Column, demand: str, **rule: Any) -> dict[str, Any]:
    rule |= {"error_title": column.title[:32], "error_message": f"{column.title}: {demand}"[:255]}
    return rule | ({"input_title": column.title[:32], "input_message": column.help[:255]} if column.help else {})


def _limits(item: Parameter, unit: str) -> dict[str, float]:
    """The study's own, in the input's unit."""
    if not isinstance(item, Quantity):
        return {}
    limits = {"more than": item.above, "at least": item.at_least, "at most": item.at_most}
    shown = item.dimension.unit(unit) if unit else item.dimension.si_unit
    in_unit = {word: shown.from_si(item.dimension.si_unit.to_si(limit)) for word, limit in limits.items()}
    return {word: float(f"{limit:.9g}") for word, limit in in_unit.items() if math.isfinite(limit)}


def _number_rule(column: Column, item: Parameter) -> dict[str, Any]:
    unit = "" if column.unit.startswith("=") else column.unit
    limits, whole = _limits(item, unit), isinstance(item, Quantity) and item.integer
    words = " and ".join(f"{word} {limit:g}" for word, limit in limits.items())
    demand = f"enter {'a whole' if whole else 'a plain'} number{f' in {unit}' if unit else ''}"
    widest = 2**31 - 1 if whole else _HUGE
    low = limits["more than"] + (1 if whole else 1e-12) if "more than" in limits else limits.get("at least", -widest)
    between = {"criteria": "between", "minimum": low, "maximum": limits.get("at most", widest)}
    demand += f", {words}." if words else "."
    return _rule(column, demand, validate="integer" if whole else "decimal", **between)
