"""What is read from a file that holds a whole design, as a hydraulic model or a CAD drawing's export does."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from xlhydro.cells.wording import first_few, quoted

Row: TypeAlias = dict[str, Any]


class CellNumber(float):
    """A number that is already in the unit of its cell, among others that are in SI."""


class Contents(NamedTuple):
    edition: str
    tables: Mapping[str, Sequence[Row]]  # each row by the keys of its columns
    inputs: Mapping[str, Any]
    notes: Sequence[str]  # sentences on how it was read


class Remarks(defaultdict[str, list[str]]):
    """For each thing that the user must be told, the names of the elements that it is true of."""

    def __init__(self) -> None:
        super().__init__(list)

    def sentences(self) -> Iterator[str]:
        return (f"{remark}: {first_few(map(quoted, names), 30)}" for remark, names in self.items())
