"""The guard on public solvers. Inside the package the cell layer has checked each argument already."""

import functools
import inspect
from collections.abc import Callable, Collection
from dataclasses import fields, is_dataclass, replace
from typing import Any, TypeVar, cast

import numpy as np

from xlhydro.hydraulics.channels.sections import Section
from xlhydro.problems import HydraulicError

Solver = TypeVar("Solver", bound=Callable[..., Any])

_MAY_BE_ZERO = {"length", "roughness", "rel_roughness", "k_minor", "depth", "side_slope", "left_slope", "right_slope"}


def checked(
    solver: Solver,
    *,
    signed: Collection[str] = (),
    may_be_zero: Collection[str] = (),
    rule: Callable[[dict[str, Any]], None] | None = None,
) -> Solver:
    """Returns `solver` for numbers, lists or arrays, which must be finite and, unless named here, more than zero.

    The numbers in a dataclass are checked in the same way, by their field names. `rule` is given the arguments by name,
    and raises HydraulicError for any other impossible case. Publish the result under the solver's own name.
    """
    signature = inspect.signature(solver)

    def read(name: str, value: Any, zero_allowed: bool = False) -> Any:
        if value is None or isinstance(value, str | bool) or callable(value):
            return value
        if is_dataclass(value) and not isinstance(value, type):
            # A triangle is a trapezoid of no width.
            own = {it.name: getattr(value, it.name) for it in fields(value) if it.init}
            is_section = isinstance(value, Section)
            return replace(value, **{key: read(key, it, is_section and key == "width") for key, it in own.items()})
        return _numbers(name, value, name in signed, zero_allowed or name in may_be_zero or name in _MAY_BE_ZERO)

    @functools.wraps(solver)
    def guarded(*args: Any, **keywords: Any) -> Any:
        given = {name: read(name, value) for name, value in signature.bind(*args, **keywords).arguments.items()}
        _check_proportions(given)
        if rule:
            rule(given)
        with np.errstate(all="ignore"):
            return solver(**given)

    # Pickle looks a function up by its module and name.
    guarded.__module__ = "xlhydro.hydraulics"
    return cast(Solver, guarded)


def require(condition: Any, message: str) -> None:
    """Raises HydraulicError unless the condition holds everywhere."""
    if not np.all(condition):
        raise HydraulicError(message)


def _check_proportions(given: dict[str, Any]) -> None:
    if isinstance(section := given.get("section"), Section) and "depth" in given:
        require(given["depth"] <= section.height, "depth must not be more than the height of the section")
    if given.get("roughness") is not None and given.get("diameter") is not None:
        require(given["roughness"] < given["diameter"] / 2, "roughness must be less than half the diameter")
    require(given.get("rel_roughness", 0) < 0.5, "roughness must be less than half the diameter")


def _numbers(name: str, value: Any, signed: bool, may_be_zero: bool) -> Any:
    numbers = np.asarray(value, dtype=float)
    require(np.isfinite(numbers), f"{name} must be a finite number")
    if not signed:
        least = "zero or more" if may_be_zero else "more than zero"
        require(numbers >= 0 if may_be_zero else numbers > 0, f"{name} must be {least}")
    return numbers[()]
