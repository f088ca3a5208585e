"""What the user has said about their file, and what is still to be asked."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from xlhydro.cells.wording import either, quoted
from xlhydro.problems import UserError

UNUSED = "none"  # in place of a header, for a column that is not to be filled
MOST_OFFERED = 30


@dataclass(frozen=True, kw_only=True)
class Hints:
    table: str | None = None
    sheet: str | None = None
    only: str | None = None  # one station, series or cross-section of several
    columns: Mapping[str, str] = field(default_factory=dict)  # our key: their header, or its number from 1
    units: str | None = None
    decimal: str | None = None  # "point" or "comma"
    dates: str | None = None  # "dmy", "mdy" or "ymd"
    encoding: str | None = None
    # Where someone is there to answer, a unit that the file does not give is asked for instead of assumed.
    ask_units: bool = False

    def gives_unit(self, *names: str) -> bool:
        """Whether `units` has a unit under one of these names, or is the system of that name."""
        said = {part.partition("=")[0].strip().lower() for part in re.split("[;,\n]", self.units or "")}
        return not said.isdisjoint(names)

    def for_another_file(self) -> "Hints":
        return Hints(decimal=self.decimal, encoding=self.encoding)

    def answered(self, answer: Mapping[str, Any]) -> "Hints":
        """Columns and units are added to those that were given before."""
        columns = {**self.columns, **answer.get("columns", {})}
        units = "; ".join(filter(None, (self.units, answer.get("units")))) or None
        return replace(self, **{**answer, "columns": columns, "units": units})


class Question(UserError):
    """A file that could mean several things. A command line shows `option`, and a dialog `asked` with the choices."""

    def __init__(self, fault: str, option: str, asked: str, choices: Mapping[str, Mapping[str, Any]]) -> None:
        super().__init__(f"{fault}; {option}")
        self.fault, self.option, self.asked = fault, option, asked
        self.choices = choices  # by the words for each, its answer


def which_series(kind: str, names: Sequence[str], only: str | None, *, or_all: bool = False) -> str | None:
    """The one that `only` names, whole or in part; or None where all may be taken as one, and that is wanted."""
    wanted = (only or "").casefold()
    named = [it for it in names if it.casefold() == wanted] or [it for it in names if wanted in it.casefold()]
    if or_all and wanted == "all":
        return None
    if only is not None and len(named) == 1:
        return named[0]
    fault = f"it holds {len(names):,} {kind}" + (f", but no one that is called {quoted(only)}" if only else "")
    option = f"say which with --only {some_of(names, 4)}"
    choices = {name or "The one with no name": {"only": name} for name in names[:MOST_OFFERED]}
    if or_all:
        option, choices["All of them, as one"] = f"{option}, or --only all if they are one", {"only": "all"}
    raise Question(fault, option, "Which is wanted?", choices)


def some_of(names: Sequence[str], most: int) -> str:
    return either(map(quoted, names[:most])) + (" ..." if len(names) > most else "")
