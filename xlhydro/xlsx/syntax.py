"""The one parser of formulas in .xlsx syntax: their parts, and the functions and names that they use."""

import math
import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple, TypeAlias

from xlhydro.xlsx.addresses import references

# Excel's own limits.
MAX_LENGTH = 8192
MAX_NESTING = 64


class UnreadableFormula(Exception):
    """The text is not a formula; the message says why."""


class Part(NamedTuple):
    """One piece of an expression, with its text as written.

    `kind` is reference, number, text, constant (TRUE, #N/A), array, operator, sign (before or after its operand),
    group (brackets round `inner[0]`) or call (of `name`, with `inner` as its arguments; an omitted one is empty).
    """

    kind: str
    text: str
    name: str = ""
    inner: tuple["Expression", ...] = ()


Expression: TypeAlias = tuple[Part, ...]

_OPERANDS = {"Range": "reference", "Number": "number", "Text": "text"}


class Token(NamedTuple):
    kind: str  # as formualizer names them: Func, Operand, Whitespace and so on
    detail: str
    text: str


def tokens(formula: str) -> list[Token]:
    """Of a formula with or without its "=". Raises UnreadableFormula."""
    import formualizer

    formula = "=" + formula.strip().removeprefix("=")
    try:
        return [Token(str(t.token_type), str(t.subtype), t.value) for t in formualizer.tokenize(formula).tokens()]
    except formualizer.TokenizerError as problem:
        raise UnreadableFormula(_syntax_fault(formula)) from problem


def functions_in(formula: str) -> list[str]:
    return [text[:-1] for kind, detail, text in tokens(formula) if (kind, detail) == ("Func", "Open")]


def parse(formula: str) -> Expression:
    """Split a formula, with or without its "=", into parts. Raises UnreadableFormula."""
    import formualizer

    formula = "=" + formula.strip().removeprefix("=")
    if len(formula) > MAX_LENGTH:
        raise UnreadableFormula(f"it is longer than {MAX_LENGTH} characters")
    try:
        expression = _gather(tokens(formula))
        formualizer.parse(formula)
    except (formualizer.TokenizerError, formualizer.ParserError) as problem:
        too_deep = re.search("deep|depth|height", str(problem))
        raise UnreadableFormula("it has too many terms" if too_deep else _syntax_fault(formula)) from problem
    if not expression:
        raise UnreadableFormula("it is empty")
    return expression


def _gather(tokens: list[Token]) -> Expression:
    arguments: list[list[Part]] = [[]]
    enclosing: list[tuple[int, list[list[Part]]]] = []
    for index, (kind, detail, text) in enumerate(tokens):
        if detail == "Open":
            enclosing.append((index, arguments))
            arguments = [[]]
            if len(enclosing) > MAX_NESTING:
                raise UnreadableFormula(f"it nests more than {MAX_NESTING} deep")
        elif detail == "Close":
            inner = () if arguments == [[]] else tuple(map(tuple, arguments))
            start, arguments = enclosing.pop()
            written = "".join([token[2] for token in tokens[start : index + 1]])
            shape = {"Func": "call", "Array": "array"}.get(kind, "group")
            arguments[-1].append(Part(shape, written, tokens[start][2][:-1], inner))
        elif kind == "Sep":
            if detail == "Row" and (not enclosing or tokens[enclosing[-1][0]][0] != "Array"):
                raise UnreadableFormula("arguments are separated by commas here, and decimals have a point")
            arguments.append([])
        elif kind == "Operand":
            if detail == "Number" and math.isinf(float(text)):
                raise UnreadableFormula(f"the number {text} is too large")
            arguments[-1].append(Part(_OPERANDS.get(detail, "constant"), text))
        elif kind != "Whitespace":
            arguments[-1].append(Part("operator" if kind == "OpInfix" else "sign", text))
    return tuple(arguments[0])


def _syntax_fault(formula: str) -> str:
    code = re.sub(r'"[^"]*"', "", formula)
    if '"' in code:
        return "a quotation mark is not closed"
    if re.search("[“”]", code):
        return 'text goes between straight quotation marks (")'
    if code.count("(") != code.count(")") or code.count("{") != code.count("}"):
        return "its brackets do not pair up"
    return 'a value, comma or operator is missing or out of place (text such as "200 mm" needs quotation marks)'


def walk(expression: Expression) -> Iterator[Part]:
    """Every part, nested ones included, in the order written."""
    for part in expression:
        yield part
        for inner in part.inner:
            yield from walk(inner)


def our_functions(formula: str) -> set[str]:
    """The catalogue name of each function of ours that it calls."""
    return {name for it in references(formula) if it.is_call and (name := our_name(it.text[:-1]))}


def builtin_name(written: str) -> str:
    """A function's name without the marks that a file puts before newer ones."""
    return written.upper().removeprefix("_XLFN.").removeprefix("_XLWS.")


def local_names(call: Part) -> set[str]:
    """The names that a LET or LAMBDA call brings in, in capitals."""
    step = {"LET": 2, "LAMBDA": 1}.get(builtin_name(call.name))
    return {argument[0].text.upper() for argument in call.inner[:-1:step] if argument} if step else set()


def is_our_addin(path: str) -> bool:
    return re.split(r"[\\/]", path.lower())[-1] == "xlhydro.xlam"


@lru_cache(maxsize=4096)
def our_name(written: str) -> str | None:
    """The catalogue name of a function as any host stores it, or None if it is not ours.

    Excel stores a link to the add-in ([1]!DARCY_HL, 'C:\\...\\xlhydro.xlam'!DARCY_HL), Calc a dotted programmatic name.
    """
    from xlhydro.formulas import catalogue

    link, _, name = written.upper().rpartition("!")
    if link and not (re.fullmatch(r"\[\d+\]", link) or is_our_addin(link.strip("'"))):
        return None
    name = name.removeprefix("_XLUDF.")
    service, _, method = name.rpartition(".")
    if "XLHYDRO" in service:
        return next((known for known in catalogue() if known.replace("_", "") == method.replace("_", "")), None)
    return name if name in catalogue() else None


def string_literal(text: str) -> str:
    return '"' + text.replace('"', '""') + '"'
