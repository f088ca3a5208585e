"""The calls of a recalculation, kept until the host is idle and asks which of them deserve a warning."""

from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from xlhydro import formulas
from xlhydro.cells.call import OK
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.values import Argument, CellError, Result, ResultCell, result_rows

# A host with no window never asks, so the oldest are dropped past this many cells. A call counts as several.
_MOST_CELLS, _CELLS_A_CALL = 2_000_000, 20
# The window answers keys between one look and the next.
_CALLS_A_LOOK = 500


class SheetCall(NamedTuple):
    name: str
    args: Sequence[Argument]
    place: str  # its cell, where the host says which is calling
    first: ResultCell  # of its result
    size: tuple[int, int]  # likewise
    cells: int

    def is_troubled(self) -> bool:
        if isinstance(self.first, CellError):
            return True
        notes = formulas.check(self.name, self.args)
        return any(note not in (OK, "") for row in result_rows(notes) for note in row)


class _RecentCalls:
    def __init__(self) -> None:
        self._calls: deque[SheetCall] = deque()
        self._cells = 0

    def __len__(self) -> int:
        return len(self._calls)

    def evaluate(self, name: str, args: Sequence[Argument], place: str = "") -> Result:
        result = formulas.evaluate(name, args)
        cells = _CELLS_A_CALL + sum(len(rows) * len(rows[0]) for rows in args if isinstance(rows, list))
        while self._calls and self._cells + cells > _MOST_CELLS:
            self._take()
        rows = result_rows(result)
        self._calls.append(SheetCall(name, args, place, rows[0][0], (len(rows), len(rows[0])), cells))
        self._cells += cells
        return result

    def oldest(self, studies: bool) -> list[SheetCall]:
        """A few, which are then forgotten. A template shows its studies' verdicts itself."""
        calls = [self._take() for _ in range(min(len(self), _CALLS_A_LOOK))]
        return [it for it in calls if studies or not isinstance(formulas.catalogue()[it.name].result, Study)]

    def _take(self) -> SheetCall:
        call = self._calls.popleft()
        self._cells -= call.cells
        return call


# A process serves one host.
recent_calls = _RecentCalls()
