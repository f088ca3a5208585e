"""What the user has said about their file, and what is still to be asked."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from xlhydro.problems import UserError

UNUSED = "none"  # in place of a header, for a column that is not to be filled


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

    def about(self, file: str, where: str = "") -> "Question":
        """`where` follows the option, and says where on the command line it goes."""
        return Question(f"{file}: {self.fault}", self.option + where, self.asked, self.choices)
