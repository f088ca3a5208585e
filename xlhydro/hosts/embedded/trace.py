"""Works a formula out with every error labelled where it starts, to say why a cell shows what it does."""

import math
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, time
from functools import cache, partial
from typing import Any

from xlhydro import formulas
from xlhydro.cells.single_cell import OK, join_warnings
from xlhydro.cells.studies.findings import NO_RESULTS, NOT_OK
from xlhydro.cells.values import GAP, NOT_AVAILABLE, NUM, VALUE, Argument, Cell, CellError, Refusal, Result
from xlhydro.formulas.read_back import read_back
from xlhydro.hosts.embedded import builtins
from xlhydro.hosts.embedded.book_references import BookReferences
from xlhydro.hosts.embedded.builtin_calls import Code
from xlhydro.hosts.embedded.engine import REF, SPILL, Rows, as_rows, element, is_plain_rows
from xlhydro.hosts.embedded.references import References, Scope, Unsupported
from xlhydro.hosts.embedded.translate import MAX_NAME_DEPTH, Translator
from xlhydro.xlsx.addresses import Area, Position
from xlhydro.xlsx.syntax import Expression, Part, builtin_name, our_name

DELIBERATE = "the formula gives #N/A on purpose, with NA()"
NOT_REPRODUCED = (
    "working the formula out again does not give what the cell shows, so nothing can be said about it; "
    "recalculate the sheet, or use HYDRO_CHECK with the function's arguments"
)
_MEANINGS = {
    "#DIV/0!": "it divides by zero or by a blank cell",
    VALUE: "it has text where a number is needed, ranges of different sizes, or a wrong argument",
    NUM: "a number is outside what it can take, or the result is too large",
    REF: "it refers to a cell that was deleted or lies outside its range",
    NOT_AVAILABLE: "a value it needs is not there",
    "#CALC!": "its result is empty",
    "#NULL!": "its ranges do not overlap",
}
_TRACES = "[traces]"
_SAY_THEIR_OWN = ("HYDRO_CHECK", "HYDRO_WHY", "HYDRO_STEPS")
_MOST_WARNINGS = 3
_LONGEST_QUOTE = 60


def cannot_tell(obstacle: object) -> str:
    return f"the formula cannot be worked out again here, as {obstacle}; use HYDRO_CHECK with the function's arguments"


def passed_on(shown: Cell) -> str:
    """A cell that only repeats a study's verdict is not OK while that is not."""
    return shown if isinstance(shown, str) and shown.startswith((NOT_OK, NO_RESULTS)) else OK


def typed_error(error: CellError) -> str:
    return f"the cell holds {error.code} as a value, with no formula to explain it"


class WhyTranslator(Translator):
    """A translator that also answers HYDRO_WHY."""

    def _our_call(self, name: str, arguments: Sequence[Expression], scope: Scope) -> Code:
        if not formulas.catalogue()[name].takes_reference:
            return super()._our_call(name, arguments, scope)
        if len(arguments) != 1:
            raise Refusal(VALUE, f"{name} takes one cell: ={name}(B7)")
        return Code(_why_code(self.around, arguments[0], scope))


@dataclass
class Tracer(WhyTranslator):
    """A translator whose code records our calls and gives each error a reason as it arises."""

    # The cell that each "comes from" reason points to.
    sources: dict[str, Area] = field(default_factory=dict)
    _calls: list[tuple[str, list[Argument], Rows]] = field(default_factory=list)
    # For each built-in call that is being translated, innermost last: the errors that its arguments will bring in.
    _taken_in: list[list[CellError]] = field(default_factory=list)
    _picks: bool = False
    _plain: bool = False

    def formula(self, expression: Expression, scope: Scope) -> Code:
        self._picks = len(expression) == 1 and builtin_name(expression[0].name) == "INDEX"
        code = super().formula(expression, scope)
        return Code(self._back(partial(_labelled, "the formula"), code.text), code.wide)

    def _reference_wanted(self, expression: Expression, scope: Scope) -> Code:
        # Passing a reference through Python would turn it into a value.
        before, self._plain = self._plain, True
        try:
            return super()._reference_wanted(expression, scope)
        finally:
            self._plain = before

    def _as_written(self, code: Code, address: str) -> Code:
        return code

    def _cells(self, area: Area, scope: Scope, single: bool) -> Code:
        code = super()._cells(area, scope, single)
        return self._watched(code, scope) if single and not self._plain else code

    def _our_argument(self, argument: Expression, scope: Scope) -> Code:
        code = super()._our_argument(argument, scope)
        if code.area or all(part.kind in ("number", "text") for part in argument):
            return self._watched(code, scope)
        return code._replace(text=self._back(partial(_labelled, _quoted(argument)), code.text))

    def _watched(self, code: Code, scope: Scope) -> Code:
        if not code.area:
            return code
        return code._replace(text=self._back(partial(self._from_cells, code.area, scope), code.text))

    def _from_cells(self, area: Area, scope: Scope, value: Any) -> Argument:
        rows = as_rows(value)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                if isinstance(cell, CellError):
                    why = f"the {cell.code} comes from {self.around.label(area, r, c, scope)}; look there first"
                    self.sources[why] = Area(area.sheet, area.top + r, area.left + c, area.top + r, area.left + c)
                    row[c] = CellError(cell.code, why)
        return rows if isinstance(value, list) else rows[0][0]

    def _builtin_argument(self, name: str, code: Code) -> Code:
        """Totals and look-ups drop the reasons of errors in an array, so those are noted on the way in."""
        if code.area or not code.wide or self._plain or name in builtins.BRANCHING | {"LET", "LAMBDA"}:
            return code
        return code._replace(text=self._back(partial(_note_errors, self._taken_in[-1]), code.text))

    def _builtin(self, name: str, call: Part, scope: Scope, single: bool) -> Code:
        self._taken_in.append([])
        try:
            return super()._builtin(name, call, scope, single)
        finally:
            self._taken_in.pop()

    def _called(self, call: Part, name: str, code: Code, arguments: Sequence[Code], scope: Scope) -> Code:
        if self._plain or name == "LAMBDA":
            return code
        areas = [argument.area for argument in arguments if argument.area]
        taken_in = self._taken_in[-1]

        def label(value: Any, *contents: Argument) -> Any:
            if any(not error.why for error in _errors_in(value)):
                for area, content in zip(areas, contents, strict=True):
                    _note_errors(taken_in, self._from_cells(area, scope, content))
            value = _relabel(value, cache(partial(_blame, name, _quoted((call,)), taken_in)))
            taken_in.clear()
            return value

        references = (self.around.engine.reference(area) for area in areas)
        return code._replace(text=self._back(label, code.text, *references))

    def _evaluate(self, name: str, arguments: list[Argument]) -> Result:
        result = super()._evaluate(name, arguments)
        # The form that Calc needs repeats its call.
        if not self._calls or self._calls[-1][:2] != (name, arguments):
            self._calls.append((name, arguments, as_rows(result)))
        return result

    def verdict(self, result: Argument, shown: Cell, at: Position) -> str:
        """The sentence for the cell at an offset in the formula's result."""
        rows = as_rows(result)
        again = element(rows, *at)
        if isinstance(shown, CellError) and shown.code == SPILL and len(rows) * len(rows[0]) > 1:
            return f"the result needs {len(rows)} by {len(rows[0])} free cells; clear those below and to the right"
        if not self._same(again, shown):
            return NOT_REPRODUCED
        if isinstance(again, CellError):
            return again.why
        warnings = [warning for call in self._calls for warning in self._warnings(*call, rows, at)]
        return join_warnings([*warnings, *(error.why for error in self.unknown)] or [passed_on(shown)], _MOST_WARNINGS)

    def summary(self, result: Argument) -> str:
        """The sentence for a whole result: its first error's reason, else its warnings."""
        for row, cells in enumerate(as_rows(result)):
            for error in (cell for cell in cells if isinstance(cell, CellError) and cell != GAP):
                return f"row {row + 1}: {error.why}" if row else error.why
        warnings = (f"row {row + 1}: {why}" if row else why for _, (row, _), why in self.warnings(result))
        return join_warnings(warnings, _MOST_WARNINGS)

    def warnings(self, result: Argument) -> Iterator[tuple[str, Position, str]]:
        """Each warning about a value: the function, and its offset in the result, or else the first cell's."""
        whole = as_rows(result)
        for name, arguments, rows in self._calls:
            notes = as_rows(formulas.check(name, arguments)) if name not in _SAY_THEIR_OWN else [[OK]]
            in_place = (len(notes), len(notes[0])) == (len(whole), len(whole[0]))
            for r, line in enumerate(notes):
                for c, note in enumerate(line):
                    if note not in (OK, "") and not isinstance(element(rows, r, c), CellError):
                        where = f" in row {r + 1}" if len(notes) > 1 and not in_place else ""
                        named = f"{name}{where}: {note}" if where or len(self._calls) > 1 else str(note)
                        yield name, (r, c) if in_place else (0, 0), named

    def read_back(self) -> str:
        """How the first few calls were read, each under its name if there are several."""
        calls = self._calls[:_MOST_WARNINGS]
        said = [
            (name, read_back(name, given, rows if len(rows) + len(rows[0]) > 2 else rows[0][0]))
            for name, given, rows in calls
        ]
        return "; ".join(f"{name}: {words}" if len(calls) > 1 else words for name, words in said if words)

    def forget(self) -> None:
        self._calls.clear()

    def _warnings(self, name: str, arguments: list[Argument], result: Rows, whole: Rows, at: Position) -> Iterator[str]:
        places = [(r, c) for r in range(len(result)) for c in range(len(result[0]))]
        if len(result) in (1, len(whole)) and len(result[0]) in (1, len(whole[0])):
            places = [(at[0] if len(result) > 1 else 0, at[1] if len(result[0]) > 1 else 0)]
        elif self._picks:
            places = [(r, c) for r, c in places if result[r][c] == element(whole, *at)] or places
        notes = as_rows(formulas.check(name, arguments))
        said = {OK, ""}
        for row, column in places:
            note, cell = element(notes, row, column), result[row][column]
            text = note.why if isinstance(note, CellError) else str(note)
            if text not in said:
                said.add(text)
                where = f" in row {row + 1}" if len(places) > 1 and len(result) > 1 else ""
                if isinstance(cell, CellError):
                    yield f"the formula hides a {cell.code} from {name}{where}: {cell.why or text}"
                else:
                    yield f"{name}{where}: {text}" if where or len(self._calls) > 1 else text

    def _same(self, again: Cell, shown: Cell) -> bool:
        if isinstance(again, CellError) or isinstance(shown, CellError):
            return isinstance(again, CellError) and isinstance(shown, CellError) and again.code == shown.code
        if isinstance(shown, date | time):
            shown = self.around.engine.serial(shown)
        if again is None or shown is None:
            return not again and not shown
        if isinstance(again, str) or isinstance(shown, str):
            return again == shown
        return isinstance(again, float | int) and math.isclose(again, shown, rel_tol=1e-9, abs_tol=1e-14)


def retrace(around: BookReferences, anchors: Iterable[Area]) -> dict[Area, tuple[Tracer, Rows]]:
    """Works these cells' formulas out again, in one run of the engine. One that cannot be is left out."""
    tracers: dict[Area, Tracer] = {}
    results: dict[Area, Argument] = {}
    for anchor in anchors:
        with suppress(Unsupported, Refusal):
            expression, scope, _ = around.formula_at(anchor)
            if expression:
                code = tracers.setdefault(anchor, Tracer(around)).formula(expression, scope)
                keep = around.engine.caller(partial(results.__setitem__, anchor))
                around.engine.set_formula(_TRACES, len(tracers), 1, keep(code.text))
    around.engine.calculate()
    return {anchor: (tracer, as_rows(results[anchor])) for anchor, tracer in tracers.items() if anchor in results}


def _errors_in(value: Argument) -> list[CellError]:
    return [cell for row in as_rows(value) for cell in row if isinstance(cell, CellError)]


def _note_errors(errors: list[CellError], value: Argument) -> Argument:
    errors += _errors_in(value)
    return value


def _relabel(value: Any, reason: Any) -> Any:
    if isinstance(value, list) and not is_plain_rows(value):
        return [_relabel(item, reason) for item in value]
    return CellError(value.code, reason(value.code)) if isinstance(value, CellError) and not value.why else value


def _quoted(expression: Expression) -> str:
    text = "".join(part.text for part in expression)
    return text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "..."


def _labelled(subject: str, value: Any) -> Any:
    return _relabel(value, partial(_plain_reason, subject))


def _plain_reason(subject: str, code: str) -> str:
    return f"{subject} gives {code}: {_MEANINGS.get(code, 'the cause is not in an xlhydro function')}"


def _blame(name: str, subject: str, taken_in: list[CellError], code: str) -> str:
    """The reason for an error that a built-in function gave with none."""
    if name == "NA":
        return DELIBERATE
    reasons = list(dict.fromkeys(error.why for error in taken_in if error.code == code and error.why))
    if name in builtins.LOOKING_UP and code == NOT_AVAILABLE:
        return f"{subject} finds no match{', or finds a cell that holds #N/A' if reasons else ''}"
    if len(reasons) == 1 or (reasons and name in builtins.TOTALLING):
        return reasons[0]
    if reasons:
        return f"{subject} passes on one of {len(reasons)} errors, of which the first is: {reasons[0]}"
    return _plain_reason(subject, code)


def _why_code(around: References, argument: Expression, scope: Scope) -> str:
    """Engine text for HYDRO_WHY(argument): the formula asked about is worked out again beside it."""
    if scope.depth >= MAX_NAME_DEPTH:
        raise Refusal(REF, "HYDRO_WHY asks about its own cell")
    tracer = Tracer(around)
    back = around.engine.caller
    cell = around.resolve(argument[0].text, scope) if [part.kind for part in argument] == ["reference"] else None
    if not isinstance(cell, Area):
        code = tracer.formula(argument, replace(scope, as_array=True))
        if not tracer.calls_ours:
            # It may be a cell that INDEX or OFFSET picks, whose formula is not known until too late.
            return back(lambda value: formulas.evaluate("HYDRO_WHY", [value]))(code.text)
        return back(partial(_answer_all, tracer))(code.text)
    if cell.size > 1:
        raise Refusal(VALUE, "HYDRO_WHY takes one cell; HYDRO_CHECK checks a whole range")
    shown = around.engine.reference(cell)
    try:
        expression, home, at = around.formula_at(cell)
        if not expression or any(our_name(part.name) == "HYDRO_WHY" for part in expression):
            return back(lambda value: typed_error(value) if isinstance(value, CellError) else OK)(shown)
        code = tracer.formula(expression, replace(home, depth=scope.depth + 4))
    except Unsupported as obstacle:
        return back(partial(cannot_tell, str(obstacle)))()

    def answer(value: Cell, result: Argument) -> str:
        sentence = tracer.verdict(result, value, at)
        tracer.forget()
        return sentence

    return back(answer)(shown, code.text)


def _answer_all(tracer: Tracer, result: Argument) -> str:
    """For a formula written inside HYDRO_WHY: the first error of its result, else the warnings of all its cells."""
    errors = _errors_in(result)
    first = as_rows(result)[0][0]
    sentence = errors[0].why if errors else tracer.verdict(first, first, (0, 0))
    tracer.forget()
    return sentence
