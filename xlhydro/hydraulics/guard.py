"""The guard on public equations. Inside the package the cell layer has checked each argument already."""

import functools
import inspect
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import is_dataclass
from typing import Any, TypeAlias, TypeVar, cast, get_args

import numpy as np

from xlhydro.hydraulics.channels.sections import Section, Trapezoid
from xlhydro.hydraulics.checks import require, require_choice, require_numbers

Solver = TypeVar("Solver", bound=Callable[..., Any])
# All of a solver's arguments by name, with the defaults of those that were left out.
Arguments: TypeAlias = dict[str, Any]
Rule: TypeAlias = Callable[[Arguments], None]

_MAY_BE_ZERO = "length roughness rel_roughness k_minor depth side_slope left_slope right_slope"
_signature = functools.cache(inspect.signature)


def checked(
    solver: Solver,
    rule: Rule | None = None,
    *,
    result_rule: Callable[[Arguments, Any], None] | None = None,
    signed: str = "",
    may_be_zero: str = "",
    unchecked: str = "",
    **choices: Collection[str],
) -> Solver:
    """Returns `solver` for numbers, lists or arrays, which must be finite and, unless named here, more than zero.

    Text must be among its `choices`, and a dataclass's fields are checked as arguments are. The rules raise
    HydraulicError for any other impossible case. Publish the result under the solver's own name.
    """

    def read_all(target: Any, values: Arguments, zeros: str) -> Arguments:
        declared = _signature(target).parameters
        return {name: read(declared[name], values[name], zeros) for name in declared if name in values}

    def read(declared: inspect.Parameter, value: Any, zeros: str) -> Any:
        name, kind = declared.name, declared.annotation
        if name in unchecked.split() or (value is None and declared.default is None):
            return value
        if is_dataclass(value) and not isinstance(value, type):
            # A triangle is a trapezoid of no width.
            zeros += " width" if isinstance(value, Trapezoid) else ""
            return type(value)(**read_all(type(value), vars(value), zeros))
        if isinstance(value, list | tuple) and any(map(is_dataclass, value)):
            return [read(declared, each, zeros) for each in value]
        if kind in (str, bool) or (isinstance(value, str) and (str in get_args(kind) or is_dataclass(kind))):
            if name in choices:
                require_choice(name, value, choices[name])
            return value
        with suppress(TypeError, ValueError):  # What is no number is refused by name below.
            value = np.asarray(value, float)[()]
        require_numbers({name: value}, "" if name in f"{signed} {zeros}".split() else name, signed)
        return value

    @functools.wraps(solver)
    @np.errstate(all="ignore")
    def guarded(*args: Any, **keywords: Any) -> Any:
        call = _signature(solver).bind(*args, **keywords)
        call.arguments = read_all(solver, call.arguments, f"{may_be_zero} {_MAY_BE_ZERO}")
        call.apply_defaults()
        _check_proportions(given := call.arguments)
        if rule:
            rule(given)
        result = solver(**given)
        if result_rule:
            result_rule(given, result)
        return result

    # Pickle looks a function up by its module and name.
    guarded.__module__ = "xlhydro.hydraulics"
    return cast(Solver, guarded)


def _check_proportions(given: Arguments) -> None:
    if isinstance(section := given.get("section"), Section) and "depth" in given:
        require(given["depth"] <= section.height, "depth must not be more than the height of the section")
    if "roughness" in given and "diameter" in given:
        require(given["roughness"] < given["diameter"] / 2, "roughness must be less than half the diameter")
    require(given.get("rel_roughness", 0) < 0.5, "roughness must be less than half the diameter")
