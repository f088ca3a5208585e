"""Turns a formula into one that the engine calculates as Excel would, with our functions wired in."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from xlhydro import formulas
from xlhydro.cells.values import VALUE, Argument, CellError, Refusal, Result
from xlhydro.hosts.embedded import builtins
from xlhydro.hosts.embedded.builtins import Code
from xlhydro.hosts.embedded.engine import NAME, REF, as_rows
from xlhydro.hosts.embedded.references import References, Scope, Unsupported
from xlhydro.spelling import nearest
from xlhydro.xlsx.addresses import Area, cell_at, hull, parse_area, split_sheet
from xlhydro.xlsx.syntax import Expression, Part, UnreadableFormula, builtin_name, local_names, our_name, walk

MAX_RANGE_CELLS = 5_000_000
MAX_NAME_DEPTH = 12
_EVENLY_FILLED = re.compile(r"\$?[A-Z]{1,3}(\$?)[0-9]+(?::\$?[A-Z]{1,3}\1[0-9]+)?")
_COMPARISONS = frozenset(["=", "<>", "<", ">", "<=", ">="])


@dataclass
class Translator:
    """Translates one formula, and notes what it met."""

    around: References
    calls_ours: bool = False
    # Whether the code, once its references are moved, serves for the same formula filled down.
    fills_down: bool = True
    unknown: list[CellError] = field(default_factory=list)

    def formula(self, expression: Expression, scope: Scope) -> Code:
        return self._expression(expression, scope, single=True)

    def _back(self, callback: Callable[..., Argument], *arguments: str) -> str:
        return self.around.engine.caller(callback)(*arguments)

    def _error(self, error: CellError) -> Code:
        self.fills_down = False
        return Code(self._back(lambda: error))

    def _expression(self, expression: Expression, scope: Scope, single: bool) -> Code:
        """`single` says that a value is wanted here, not a reference."""
        if len(expression) == 1:
            return self._part(expression[0], scope, single)
        for operators in (_COMPARISONS, {"&"}):
            cuts = [i for i, part in enumerate(expression) if part.kind == "operator" and part.text in operators]
            if cuts:
                return self._at_fifteen_digits(expression, cuts, scope)
        codes: list[Code] = []
        mentioned, before_it = self.around.engine.mentioned, len(self.around.engine.mentioned)
        for index, part in enumerate(expression):
            before = expression[index - 1].text if index else ""
            after = expression[index + 1].text if index + 1 < len(expression) else ""
            if part.kind == "operator" and part.text == ",":
                raise Unsupported("it joins ranges with a comma (decimals have a point)")
            if part.kind == "operator" and part.text.isspace():
                raise Unsupported("it intersects ranges with a space")
            if after == "#":
                part = Part("call", part.text + "#", "ANCHORARRAY", ((part,),))
            if before == "@":
                part = Part("call", "@" + part.text, "SINGLE", ((part,),))
            if part.text == ":":
                codes.append(Code(part.text, wide=True))
            elif part.text not in ("#", "@"):
                ranged = ":" in (before, after)
                codes.append(self._reference_wanted((part,), scope) if ranged else self._part(part, scope, single=True))
        if any(part.text == ":" for part in expression) and (ends := mentioned[before_it:]):
            mentioned += {hull(ends)._replace(sheet=end.sheet) for end in ends}
        return codes[0] if len(codes) == 1 else Code("".join(c.text for c in codes), any(c.wide for c in codes))

    def _at_fifteen_digits(self, expression: Expression, cuts: list[int], scope: Scope) -> Code:
        sides = [expression[a + 1 : b] for a, b in zip([-1, *cuts], [*cuts, len(expression)], strict=True)]
        codes = [self._expression(side, scope, single=True) for side in sides]
        joining = expression[cuts[0]].text == "&"
        plain = [len(side) == 1 and side[0].kind in ("text", "number") for side in sides]
        # Rounding changes no comparison with text or zero, and is too slow for long ranges.
        exact = not joining and any(
            c.wide or (p and c.text[0] == '"') or c.text == "0" for c, p in zip(codes, plain, strict=True)
        )
        texts = [c.text if exact or p else f"XLH.DIGITS({c.text})" for c, p in zip(codes, plain, strict=True)]
        operators = [expression[cut].text for cut in cuts] + [""]
        return Code("".join(map(str.__add__, texts, operators)), any(code.wide for code in codes))

    def _reference_wanted(self, expression: Expression, scope: Scope) -> Code:
        return self._expression(expression, replace(scope, as_reference=True), single=False)

    def _part(self, part: Part, scope: Scope, single: bool) -> Code:
        try:
            if part.kind == "reference":
                return self._reference(part.text, scope, single)
            if part.kind == "call":
                return self._call(part, scope, single)
        except Refusal as refusal:
            return self._error(refusal.error)
        if part.kind == "group":
            if len(part.inner) != 1:
                raise UnreadableFormula("a pair of brackets must hold one value")
            code = self._expression(part.inner[0], scope, single)
            return code if code.area else Code(f"({code.text})", code.wide)
        deleted = part.kind == "constant" and part.text.endswith("#REF!")
        return Code("#REF!" if deleted else part.text, wide=part.kind == "array")

    def _reference(self, text: str, scope: Scope, single: bool) -> Code:
        if text.upper() in scope.locals:
            return Code(text, wide=True)
        meant = self.around.resolve(text, scope)
        if isinstance(meant, Area):
            code = self._cells(meant, scope, single)
            address = split_sheet(text)[1]
            if code.area and _EVENLY_FILLED.fullmatch(address) and parse_area(address) == code.area._replace(sheet=""):
                return code._replace(text=code.text.replace(code.area.fixed_address, address))
            self.fills_down &= self.around.is_fixed(text, scope) and meant.size == (code.area or meant).size
            return code
        self.fills_down = False
        if scope.depth >= MAX_NAME_DEPTH:
            raise Refusal(NAME, f"the name {text} is defined in terms of itself")
        code = self._expression(meant, replace(scope, as_array=True, depth=scope.depth + 1), single)
        if code.wide and single and not scope.as_array and builtin_name(meant[0].name) in builtins.REFERENCE_GIVING:
            raise Unsupported(f"it takes one cell of the moving range {text}")
        return code if code.area else Code(f"({code.text})", code.wide)

    def _cells(self, area: Area, scope: Scope, single: bool) -> Code:
        if single and not scope.as_array and area.size > 1:
            area = _in_line(area, scope)
        area = self.around.trimmed(area)
        if area.size > MAX_RANGE_CELLS:
            raise Unsupported(f"the range {area.address} has more than {MAX_RANGE_CELLS:,} cells")
        return Code(self.around.engine.reference(area), area.size > 1, area)

    def _call(self, call: Part, scope: Scope, single: bool) -> Code:
        if self.around.book.is_lambda(call.name, scope.sheet):
            raise Unsupported(f"{call.name} is the workbook's own LAMBDA function")
        if call.name.upper() not in scope.locals and (ours := our_name(call.name)):
            self.calls_ours, self.fills_down = True, False
            return self._our_call(ours, call.inner, scope)
        name = builtin_name(call.name)
        self.fills_down &= name not in ("ANCHORARRAY", "INDIRECT", "ROW", "ROWS")
        if name == "ANCHORARRAY" and len(call.inner) == 1 and call.inner[0]:
            return self._cells(self.around.spill(call.inner[0][0].text, scope), scope, single)
        if name == "SINGLE" and len(call.inner) == 1:
            code = self._expression(call.inner[0], replace(scope, as_array=False), single=True)
            return Code(self._back(lambda value: as_rows(value)[0][0], code.text)) if code.wide else code
        if name in ("ROW", "COLUMN", "ROWS", "COLUMNS") and (known := self._coordinates(name, call.inner, scope)):
            return known
        if name not in scope.locals and not builtins.is_builtin(name):
            if "!" in name or call.name.upper().startswith(("_XLFN.", "_XLL.")) or name in builtins.LACKING:
                raise Unsupported(f"the function {name} is not available here")
            self.unknown.append(_unknown_function(call.name))
            return self._error(self.unknown[-1])
        return self._builtin(name, call, scope, single)

    def _builtin(self, name: str, call: Part, scope: Scope, single: bool) -> Code:
        if name in builtins.REFERENCE_GIVING and not self.around.has_every_cell:
            raise Unsupported(f"{name} picks cells that the formula does not name")
        if name in ("LET", "LAMBDA"):
            scope = replace(scope, locals=scope.locals | local_names(call))
        arrays = replace(scope, as_array=True) if name in builtins.ARRAY_TAKING else scope
        valued = builtins.SINGLE_VALUED.get(name, ())
        codes = []
        for index, argument in enumerate(call.inner):
            if builtins.wants_reference(name, index):
                codes.append(self._reference_wanted(argument, arrays))
            elif index in valued or (name in builtins.BRANCHING and (single or index == 0)):
                codes.append(self._expression(argument, scope, single=True))
            else:
                codes.append(self._expression(argument, arrays, single=False))
        return self._call_code(name, call, codes, scope, single)

    def _call_code(self, name: str, call: Part, codes: Sequence[Code], scope: Scope, single: bool) -> Code:
        if name == "INDIRECT" and codes:
            if len(codes) > 1 and codes[1].text.upper() not in ("1", "TRUE", "TRUE()"):
                raise Unsupported("INDIRECT takes only A1 addresses here")
            codes = [Code(self._back(partial(self._indirect, scope), codes[0].text))]
        valued = builtins.SINGLE_VALUED.get(name, ())
        tables = (i for i, argument in enumerate(call.inner) if i not in valued and _is_computed(argument))
        table = next(tables, None) if name in builtins.PICKING else None
        code = builtins.call_code(self.around.engine, name, codes, table)
        return Code(f"(@{code.text})") if name in builtins.REFERENCE_GIVING and single and not scope.as_array else code

    def _indirect(self, scope: Scope, text: Argument) -> Argument:
        """The engine knows neither the defined names nor the sheet that the formula stands on."""
        if isinstance(text, CellError):
            return text
        with suppress(Refusal, Unsupported):
            area = self.around.resolve(str(text), scope)
            if isinstance(area, Area) and (area := self.around.trimmed(area)).size <= MAX_RANGE_CELLS:
                return self.around.engine.reference(area)
        return CellError(REF, f'INDIRECT finds no cells at "{text}"')

    def _coordinates(self, name: str, arguments: Sequence[Expression], scope: Scope) -> Code | None:
        """Worked out here: the engine gives ROW(range) as one number, and takes ROWS(A$1:A5) in A5 as circular."""
        if not arguments and name in ("ROW", "COLUMN"):
            if not scope.position:
                raise Unsupported(f"{name}() depends on where the formula stands")
            area: object = Area("", *scope.position, *(scope.corner or scope.position))
        elif [[part.kind for part in argument] for argument in arguments] == [["reference"]]:
            text = arguments[0][0].text
            area = None if text.upper() in scope.locals else self.around.resolve(text, scope)
        else:
            return None
        if not isinstance(area, Area):
            return None
        if area.sheet.startswith("[") and not name.endswith("S"):
            raise Unsupported(f"{name} depends on where a named range lies")
        first, count = (area.top, area.height) if name.startswith("ROW") else (area.left, area.width)
        if name.endswith("S") or count == 1 or not scope.as_array:
            return Code(str(count if name.endswith("S") else first))
        return Code(f"SEQUENCE({count},1,{first})" if name == "ROW" else f"SEQUENCE(1,{count},{first})", wide=True)

    def _our_call(self, name: str, arguments: Sequence[Expression], scope: Scope) -> Code:
        # The engine would hand over an omitted argument as 0, so only the others go through it.
        given = {i: self._our_argument(argument, scope) for i, argument in enumerate(arguments) if argument}

        def evaluate(*values: Argument) -> Result:
            cells: list[Argument] = [None] * len(arguments)
            for (index, code), value in zip(given.items(), values, strict=True):
                cells[index] = self.around.with_dates(code.area, value) if code.area else value
            return self._evaluate(name, cells)

        return Code(self._back(evaluate, *(code.text for code in given.values())), wide=True)

    def _our_argument(self, argument: Expression, scope: Scope) -> Code:
        return self._expression(argument, scope, single=False)

    def _evaluate(self, name: str, arguments: list[Argument]) -> Result:
        return formulas.evaluate(name, arguments)


def _is_computed(expression: Expression) -> bool:
    """Whether it holds a call that is not the engine's own, and so is no reference."""
    if any(part.text == ":" or builtin_name(part.name) in {"INDEX", *builtins.REFERENCE_GIVING} for part in expression):
        return False
    return any(part.kind == "call" and not builtins.is_builtin(builtin_name(part.name)) for part in walk(expression))


def _in_line(area: Area, scope: Scope) -> Area:
    if not scope.position:
        raise Unsupported("it takes the cell of a range that is in line with the formula")
    row = area.top if area.height == 1 else scope.position[0]
    column = area.left if area.width == 1 else scope.position[1]
    if not (area.top <= row <= area.bottom and area.left <= column <= area.right):
        raise Refusal(VALUE, f"the range {area.address} stands where one value is wanted; enter it as an array formula")
    return cell_at(area.sheet, (row, column))


def _unknown_function(written: str) -> CellError:
    known = [*formulas.catalogue(), *builtins.SINGLE_VALUED, *builtins.REDUCING, *builtins.BRANCHING]
    close = nearest(written, sorted(set(known)))
    advice = f"did you mean {' or '.join(close)}?" if close else "=HYDRO_HELP() lists the hydraulic ones"
    return CellError(NAME, f"there is no function {written}; {advice}")
