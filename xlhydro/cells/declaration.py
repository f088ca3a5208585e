"""A formula's one declaration, from which every host, help text and reference page is made."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from typing import Any, NamedTuple

from xlhydro.cells.dimensions import NUMBER
from xlhydro.cells.outputs import Output, Several
from xlhydro.cells.parameters import Parameter, Quantity
from xlhydro.cells.tables import Series, columns_of
from xlhydro.cells.values import Argument, Result

UNITS_HELP = (
    'The units of bare numbers and of the result: "SI" (default) or "US", with any overrides, such as '
    '"US; flow=gpm; result=in". A unit alone is the result\'s. It may follow the last argument that you use.'
)


class ArgumentHelp(NamedTuple):
    name: str
    help: str
    optional: bool


@dataclass(frozen=True)
class Example:
    """Arguments and the value that `source`, never this code, gives for them; `at` is its place in a table."""

    args: tuple[Argument, ...]
    expect: float | str | bool
    source: str
    _: KW_ONLY
    rel_tol: float = 2e-4
    at: tuple[int, int] = (0, 0)

    def text(self, name: str) -> str:
        return f"={name}({','.join(map(_literal, self.args))})"

    def value_in(self, result: Result) -> Any:
        return result[self.at[0]][self.at[1]] if isinstance(result, list) else result

    def holds(self, result: Result) -> bool:
        got = self.value_in(result)
        if isinstance(self.expect, str | bool):
            return got == self.expect
        return type(got) in (int, float) and math.isclose(got, self.expect, rel_tol=self.rel_tol)


@dataclass(frozen=True, eq=False, kw_only=True)
class Formula:
    """`body` takes a Call and the arguments by name, in SI.

    Where `result` is None the formula is about other formulas: its body takes the raw arguments and whether
    it is being checked, and returns cells.
    """

    name: str
    summary: str
    subject: str
    parameters: tuple[Parameter, ...]
    result: Output | Several | None
    body: Callable[..., Any]
    equation: str
    validity: str
    source: str
    examples: tuple[Example, ...]
    # False where the body can only take one cell's values at a time.
    vectorised: bool = True
    takes_reference: bool = False
    # As its one result, or as one that `output` picks from a Report. Calc has to be told.
    gives_text: bool = False

    @cached_property
    def outputs(self) -> tuple[Output, ...]:
        return self.result.outputs if isinstance(self.result, Several) else (self.result,) if self.result else ()

    @property
    def _all_outputs(self) -> tuple[Output, ...]:
        return (*self.result.inner, *self.outputs) if isinstance(self.result, Several) else self.outputs

    @cached_property
    def named(self) -> dict[str, Parameter | Output]:
        """Outputs, table columns and arguments by name; an argument hides the others."""
        inner: list[Parameter] = []
        for parameter in self.parameters:
            inner += columns_of(parameter)
            inner += [parameter.item] if isinstance(parameter, Series) else []
        items: list[Parameter | Output] = [*self._all_outputs, *inner, *self.parameters]
        return {item.name: item for item in items}

    @cached_property
    def settled(self) -> tuple[Parameter, ...]:
        """The arguments whose value depends on the others."""
        return tuple(each for each in self.parameters if type(each).settle is not Parameter.settle)

    @cached_property
    def shaping(self) -> int | None:
        """The place of the argument that says whether the section is round."""
        return next((place for place, each in enumerate(self.parameters) if each.gives_shape), None)

    @cached_property
    def takes_units(self) -> bool:
        return any(isinstance(item, Quantity | Output) and item.dimension is not NUMBER for item in self.named.values())

    @cached_property
    def arguments(self) -> tuple[ArgumentHelp, ...]:
        declared = [ArgumentHelp(each.name, each.describe(), each.optional) for each in self.parameters]
        return (*declared, ArgumentHelp("units", UNITS_HELP, optional=True)) if self.takes_units else tuple(declared)

    @property
    def signature(self) -> str:
        listed = ", ".join(f"[{each.name}]" if each.optional else each.name for each in self.arguments)
        return f"{self.name}({re.sub(r'.arg3.*', '...', listed)})"

    def unit_names(self) -> Iterator[str]:
        for parameter in self.parameters:
            yield from parameter.unit_names()
        for output in self._all_outputs:
            yield from (output.name, *output.also)


def _literal(argument: Argument) -> str:
    if argument is None:
        return ""
    if isinstance(argument, list | tuple):
        return "{" + ";".join(",".join(_literal(cell) or '""' for cell in row) for row in argument) + "}"
    if isinstance(argument, str):
        return '"' + argument.replace('"', '""') + '"'
    return repr(argument).upper()
