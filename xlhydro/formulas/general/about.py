"""Formulas that tell the user about other formulas."""

from collections.abc import Callable
from typing import Any

from xlhydro import __version__
from xlhydro.cells.declaration import Formula
from xlhydro.cells.kinds import kinds_of
from xlhydro.cells.parameters import RANGE_TYPES
from xlhydro.cells.single_cell import OK
from xlhydro.cells.systems import SI
from xlhydro.cells.tables import columns_of
from xlhydro.cells.values import VALUE, CellError, Refusal, Result, ResultCell
from xlhydro.formulas import catalogue, check, formula_names
from xlhydro.formulas._declare import LISTINGS, Body
from xlhydro.formulas.kit import GENERAL, Choice, Example, Names, Output, Parameter, Quantity, formula, listing
from xlhydro.formulas.table_kit import Settings, Study

_OWN_RULES = "the definition of this formula"

NAME = Parameter("name", 'A formula\'s name in quotes, such as "DARCY_HL".')
# Hosts need a fixed count; this is more than any formula takes.
PASSED_ON = tuple(
    Parameter(f"arg{place}", f"Argument {place} of that formula.", default=None) for place in range(1, 17)
)


def about(
    *parameters: Parameter, examples: list[Example], takes_reference: bool = False, gives_text: bool = False
) -> Callable[[Body], Body]:
    """Declare a formula whose body takes the raw arguments, and whether it is being checked."""
    return formula(
        GENERAL,
        *parameters,
        result=None,
        equation="",
        validity="",
        source="",
        examples=examples,
        takes_reference=takes_reference,
        gives_text=gives_text,
    )


def read_one(parameter: Parameter, argument: Any, names: Names[Any]) -> Any:
    """The entry that a single cell names; None if an optional one is blank."""
    if isinstance(argument, RANGE_TYPES):
        raise Refusal(VALUE, f"{parameter.name} must be one cell, not a range")
    return Choice(parameter.name, "", names, default=parameter.default).read(argument, SI)


@about(
    Parameter("cell", "The cell to ask about."),
    examples=[],
    takes_reference=True,
)
def hydro_why(args: list[Any], checking: bool) -> Result:
    """Why a cell shows an error, or the warnings about its value; otherwise OK."""
    # A host reads the cell's formula and answers itself. Only a Python caller gets here, with a bare value.
    if checking:
        return OK
    if isinstance(args[0], CellError):
        return args[0].why or f"it is {args[0].code}, and no xlhydro formula made that error"
    raise Refusal(VALUE, "a bare value does not show how it was found; give HYDRO_WHY a cell, or use HYDRO_CHECK")


@about(
    NAME,
    *PASSED_ON,
    examples=[
        Example(("NORMAL_DEPTH", 10, 0.014, 0.0004, 4, 2), OK, _OWN_RULES),
        Example(("VNOTCH_Q", 0.2, 90, 6), "cd 6 is unusually large: check it", _OWN_RULES),
    ],
    gives_text=True,
)
def hydro_check(args: list[Any], checking: bool) -> Result:
    """The error or warnings for a formula's arguments, in words; otherwise OK. It gives a text for each row."""
    name = read_one(NAME, args[0], formula_names()).name
    return OK if checking else check(name, args[1:])


_OPTIONAL_NAME = NAME.but(help=f"{NAME.help} Left out: a list of them all.", default=None)


@about(
    _OPTIONAL_NAME,
    examples=[
        Example(("NORMAL_DEPTH",), "NORMAL_DEPTH(flow, n, slope, width, [shape], [units])", _OWN_RULES, at=(0, 1))
    ],
)
def hydro_help(args: list[Any], checking: bool) -> Result:
    """One formula's arguments, equation, range, source and example, or the list of all formulas."""
    chosen = read_one(_OPTIONAL_NAME, args[0], formula_names())
    return OK if checking else _help(chosen) if chosen else all_formulas()


def families(chosen: Formula) -> dict[str, list[str]]:
    """The overrides in `units` that reach this formula's quantities under other names, as diameter= does d_in."""
    own_names = {name for each in catalogue().values() for name in each.named}
    found: dict[str, list[str]] = {}
    for name, item in chosen.named.items():
        if isinstance(item, Quantity | Output) and item.dimension.si:
            for family in own_names.intersection((*item.also, *kinds_of(name, item.also))) - {name}:
                found.setdefault(family, []).append(name)
    return dict(sorted(found.items()))


def parts_of(chosen: Formula) -> dict[str, str]:
    """The names in each part of a study but its results."""
    if not isinstance(study := chosen.result, Study):
        return {}
    tables = {name: [column.name for column in columns] for name, columns in study.tables.items()}
    parts = {"checks": study.checks, **tables, "curves": list(study.curves)}
    return {f"part {part}": ", ".join(names) for part, names in parts.items()}


def _help(chosen: Formula) -> list[list[ResultCell]]:
    rows = [("formula", chosen.signature), ("gives", chosen.summary)]
    for parameter in chosen.parameters:
        if parameter.name not in {each.name for each in PASSED_ON[1:]}:
            rows.append((parameter.name, parameter.describe()))
        kind = "setting" if isinstance(parameter, Settings) else "column"
        rows += [(f"{kind} {column.name}", column.describe()) for column in columns_of(parameter)]
    rows += [(each.name, each.help) for each in chosen.arguments[len(chosen.parameters) :]]
    rows += [(f"units {name}=", f"also sets {', '.join(members)}") for name, members in families(chosen).items()]
    rows += [(f"output {output.name}", output.describe()) for output in chosen.outputs]
    rows += parts_of(chosen).items()
    rows += [("equation", chosen.equation), ("valid for", chosen.validity), ("source", chosen.source)]
    # Without its "=", so that the text stays text wherever it is pasted.
    rows += [("example", example.text(chosen.name)[1:]) for example in chosen.examples[:1]]
    return [[label, text] for label, text in rows if text]


_TABLE = Parameter("table", 'Such as "roughness", "manning", "fittings" or "units". Left out: a list.', default=None)


@about(_TABLE, examples=[Example(("fittings",), 0.5, "textbook K of a square entrance", at=(1, 1))])
def hydro_list(args: list[Any], checking: bool) -> Result:
    """A table of the names that formulas accept, with their values: materials, fittings, units and others."""
    rows = read_one(_TABLE, args[0], Names("table", LISTINGS))
    if checking:
        return OK
    if rows:
        return rows()
    tables: list[list[ResultCell]] = [[name, each.__doc__ or ""] for name, each in sorted(LISTINGS.items())]
    return [["table", "holds"], *tables]


@about(examples=[Example((), __version__, _OWN_RULES)], gives_text=True)
def hydro_version(args: list[Any], checking: bool) -> Result:
    """The version of xlhydro that is calculating."""
    return OK if checking else __version__


@listing("formulas")
def all_formulas() -> list[list[ResultCell]]:
    """Every formula, with its arguments and what it gives."""
    rows: list[list[ResultCell]] = [[f.name, f.subject, f.signature, f.summary] for f in catalogue().values()]
    return [["formula", "subject", "arguments", "gives"], *rows]
