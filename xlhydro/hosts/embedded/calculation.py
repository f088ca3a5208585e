"""One pass of the engine over a whole workbook."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice

from xlhydro.cells.values import Argument, Cell, CellError, Refusal
from xlhydro.hosts.embedded.engine import CIRCULAR, NAME, REF, SPILL, Rows, as_rows, element, elements
from xlhydro.hosts.embedded.references import References, Unsupported
from xlhydro.hosts.embedded.trace import WhyTranslator
from xlhydro.xlsx.addresses import LAST_ROW, Area, Position, cell_at, moved, runs
from xlhydro.xlsx.reading import Book, Formula, Sheet
from xlhydro.xlsx.syntax import UnreadableFormula

_ARRAYS = "[arrays]"
_SMALL_ARRAY = 200  # cells
# These can read cells that their formula does not name.
_REACHES_FURTHER = re.compile(r"(OFFSET|INDIRECT|SUMIF|AVERAGEIF)\(")


class Calculation:
    """Loads a book into the engine and calculates it.

    The engine's own spilling is not used, as it is limited in size and collides with stored values. An array formula
    stands on a sheet of its own and leaves its result with us; each of its cells fetches one element. That is slow,
    so the cells of a large array are put in the engine only where another formula may read them.
    """

    def __init__(self, book: Book, blocked: set[Area]) -> None:
        self.around = References(book)
        self.engine = self.around.engine
        self.calling_ours: set[Area] = set()
        # Cells that could not be calculated as written, whatever they show.
        self.faults: dict[Area, CellError] = {}
        self.kept: set[Area] = set()
        self.arrays: dict[Area, Rows] = {}
        self._blocked = blocked
        self._first: Callable[..., str] = self.engine.caller(lambda value: as_rows(value)[0][0])
        self._homes: dict[Area, tuple[Area, Area]] = {}  # by an array's first cell: all its cells, and where it stands
        self._any_cell_may_be_read = False
        # Translating is the slow part, so each column's last formula is kept for those filled down from it.
        self._above: dict[tuple[str, int], tuple[int, str, str, list[Area]]] = {}
        for sheet in book.sheets:
            self.engine.alias(sheet.name)
            self._load_constants(sheet)
        for sheet in book.sheets:
            for position, formula in sheet.formulas.items():
                self._load(sheet, cell_at(sheet.name, position), formula)
        mentioned = set(self.engine.mentioned)
        for cell in self._homes:
            self._load_elements(cell, mentioned)
        self.engine.calculate()

    def results(self, sheet: Sheet) -> Iterator[tuple[Position, Cell]]:
        """The cells of its formulas and of their arrays."""
        for anchor, formula in sheet.formulas.items():
            cell = cell_at(sheet.name, anchor)
            area = formula.area or cell
            if cell in self._homes:
                state = self.engine.value(_ARRAYS, *self._homes[cell][1].corner)
                values = elements(self._shown(cell, state), area.height, area.width)
            else:
                values = (self.engine.value(cell.sheet, *at) for at in area.positions())
            yield from zip(area.positions(), [0.0 if value is None else value for value in values], strict=True)

    def _load_constants(self, sheet: Sheet) -> None:
        """In unbroken runs down each column: one at a time, the cost of each grows with those before it."""
        constants = (at for at in sheet.values if at not in sheet.formulas and not self.around.anchor(sheet.name, at))
        for run in runs(sheet.name, constants):
            self.engine.set_rows(sheet.name, run.top, run.left, [[sheet.values[at]] for at in run.positions()])

    def _load(self, sheet: Sheet, cell: Area, formula: Formula) -> None:
        row, written, text, read = self._above.get((cell.sheet, cell.left), (0, "", "", []))
        if row and not formula.area and moved(written, cell.top - row, 0) == formula.text:
            while read:
                self.engine.mentioned.append(read.pop()._replace(top=1, bottom=LAST_ROW))
            self.engine.set_formula(cell.sheet, cell.top, cell.left, moved(text, cell.top - row, 0))
            return
        translator, before_it = WhyTranslator(self.around), len(self.engine.mentioned)
        try:
            expression, scope, _ = self.around.formula_at(cell)
            code = translator.formula(expression, scope)
        except (Unsupported, Refusal, UnreadableFormula) as obstacle:
            self._keep_stored(sheet, cell, formula.area or cell, obstacle)
        else:
            self._any_cell_may_be_read |= bool(_REACHES_FURTHER.search(code.text))
            if formula.area:
                self._load_array(cell, formula.area, code.text)
            else:
                text = self._first(code.text) if code.wide else code.text
                self.engine.set_formula(cell.sheet, cell.top, cell.left, text)
                if translator.fills_down:
                    self._above[cell.sheet, cell.left] = cell.top, formula.text, text, self.engine.mentioned[before_it:]
        if translator.calls_ours:
            self.calling_ours.add(cell)
        if translator.unknown:
            self.faults.setdefault(cell, translator.unknown[0])

    def _keep_stored(self, sheet: Sheet, cell: Area, area: Area, obstacle: Exception) -> None:
        trusted = False
        if isinstance(obstacle, Unsupported):
            trusted = not self.around.book.stored_results_stale and cell.corner in sheet.values
            why = f"not calculated, as {obstacle}" + ("; its stored value was used instead" if trusted else "")
            self.faults[cell] = CellError(NAME, why)
            self.kept.add(cell)
        else:
            self.faults[cell] = obstacle.error if isinstance(obstacle, Refusal) else CellError(NAME, str(obstacle))
        values = (sheet.values.get(at, self.faults[cell]) if trusted else self.faults[cell] for at in area.positions())
        self.engine.set_rows(sheet.name, *area.corner, [list(islice(values, area.width)) for _ in range(area.height)])

    def _load_array(self, cell: Area, area: Area, text: str) -> None:
        home = cell_at(_ARRAYS, (len(self._homes) + 1, 1))
        self._homes[cell] = area, home
        keep = self.engine.caller(partial(self._keep_array, cell))
        self.engine.set_formula(_ARRAYS, home.top, 1, keep(text))

    def _load_elements(self, cell: Area, mentioned: set[Area]) -> None:
        area, home = self._homes[cell]
        wanted = [area]
        if area.size > _SMALL_ARRAY and not self._any_cell_may_be_read:
            wanted = sorted({both for it in mentioned if (both := area.overlap(it))})
        fetch = self.engine.caller(partial(self._element, cell))
        after = self.engine.reference(home)
        for each in wanted:
            rows = range(each.top - area.top, each.bottom - area.top + 1)
            columns = range(each.left - area.left, each.right - area.left + 1)
            self.engine.set_formulas(each, [[fetch(after, str(row), str(at)) for at in columns] for row in rows])

    def _keep_array(self, cell: Area, result: Argument) -> float:
        self.arrays[cell] = as_rows(result)
        # Differs when the result does, so that the engine calculates the array's cells again.
        return float(hash(tuple(map(tuple, self.arrays[cell]))) % 2**48)

    def _element(self, cell: Area, state: Cell, row: float, column: float) -> Cell:
        return element(self._shown(cell, state), int(row), int(column))

    def _shown(self, cell: Area, state: Cell) -> Rows:
        """An array's result, or the one error that fills all its cells."""
        if isinstance(state, CellError):
            return [[state]]
        if cell not in self.arrays:
            return [[CellError(REF, CIRCULAR)]]
        return [[CellError(SPILL)]] if cell in self._blocked else self.arrays[cell]
