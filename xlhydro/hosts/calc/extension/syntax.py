"""Reads formulas as Calc's API writes them, which is the same in every locale: =NAME($Sheet1.A1;{1;2|3;4})."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Sequence

from .wire import SERVICE

PREFIX = SERVICE.upper() + "."
# A text, or a sheet's name in quotes.
QUOTED = r""""(?:[^"]|"")*"|'(?:[^']|'')*'"""
_STRUCTURE = re.compile(rf"{QUOTED}|[\w.]*\(|[){{}};]")
_SHEET = r"\$?('(?:[^']|'')*'|[^\W]+)\."
_CELL = r"\$?([A-Z]{1,3})\$?(\d+)"
_AREA = re.compile(rf"(?:{_SHEET})?{_CELL}(?::(?:{_SHEET})?{_CELL})?")
_TO_XLSX = re.compile(
    rf""""(?:[^"]|"")*"|(?P<prefix>(?i:{re.escape(PREFIX)}))|(?P<array>\{{(?:{QUOTED}|[^}}])*\}})"""
    rf"|(?P<colon>:)?(?<![\w.])(?P<sheet>\$?(?:'(?:[^']|'')*'|[^\W\d]\w*))\.(?![\w.]*\()|;"
)
_FROM_XLSX = re.compile(r""""(?:[^"]|"")*"|('(?:[^']|'')*'|[\w.]+)!|\b(?:TRUE|FALSE)\b(?!\()|[{},;]""")
# Calc reads the [1]! of a link to Excel's add-in as 1!, and cannot calculate it.
_LINK = rf"(?:\[?(?P<link>\d+)\]?|'(?:[^']|'')*xlhydro\.xlam'|xlhydro\.xlam)!(?:{re.escape(PREFIX)})?|_xludf\."
_OUR_ADDIN = re.compile(r"(^|[\\/])xlhydro\.xlam$", re.IGNORECASE)
_LINKED_CALL = re.compile(rf"(?<![\w.$])(?:{_LINK})(?P<name>\w+)\(|{QUOTED}", re.IGNORECASE)


def without_links(formula: str, functions: Collection[str], links: Sequence[str] = ()) -> str:
    """With Calc's own spelling for each of `functions` that is called as Excel saves it.

    `links` are the files that the workbook links to, which its formulas know by number.
    """
    others = {str(number) for number, file in enumerate(links, 1) if not _OUR_ADDIN.search(file)}

    def respelled(match: re.Match[str]) -> str:
        name = (match["name"] or "").upper()
        return f"{PREFIX}{name}(" if name in functions and match["link"] not in others else match[0]

    return _LINKED_CALL.sub(respelled, formula)


def calls(formula: str) -> list[tuple[str, list[str]]]:
    """Each function call as its upper-case name and the text of its arguments, innermost first."""
    found = []
    rewritten(formula, lambda name, args: found.append((name, args)))
    return [(name, args) for name, args in found if name]


def call_of(text: str) -> tuple[str, list[str]] | None:
    """The name and arguments, if all of `text` is one call."""
    for name, args in calls(text)[-1:]:
        if f"{name}({';'.join(args)})".upper().replace(" ", "") == text.upper().replace(" ", ""):
            return name, args
    return None


def rewritten(formula: str, change: Callable[[str, list[str]], str | None]) -> str:
    """With each call, innermost first, replaced by what `change` makes of its name and arguments, if anything."""
    openers, arguments, done = [""], [[""]], 0
    for match in _STRUCTURE.finditer(formula):
        token = match[0]
        arguments[-1][-1] += formula[done : match.start()]
        done = match.end()
        if token[-1] in "({":
            openers.append(token)
            arguments.append([""])
        elif token == ";" and len(openers) > 1:
            arguments[-1].append("")
        elif token in (")", "}") and len(openers) > 1:
            opener, args = openers.pop(), arguments.pop()
            changed = change(opener[:-1].upper(), [arg.strip() for arg in args])
            arguments[-1][-1] += changed or opener + ";".join(args) + token
        else:
            arguments[-1][-1] += token
    return arguments[0][0] + formula[done:] if len(openers) == 1 else formula


def area(text: str) -> tuple[str | None, int, int, int, int] | None:
    """A reference as its sheet's name, if given, and its left, top, right and bottom, counted from 0."""
    match = _AREA.fullmatch(text)
    if not match:
        return None
    sheet, left, top, _, right, bottom = match.groups()
    return sheet and unquote(sheet), _column(left), int(top) - 1, _column(right or left), int(bottom or top) - 1


def unquote(sheet: str) -> str:
    return sheet[1:-1].replace("''", "'") if sheet.startswith("'") else sheet


def _column(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def to_xlsx(formula: str) -> str:
    """The formula in .xlsx syntax, with bare function names and without an array formula's braces."""
    return _TO_XLSX.sub(_xlsx_token, formula[1:-1] if formula.startswith("{") else formula)


def from_xlsx(formula: str) -> str:
    """A formula in .xlsx syntax as Calc's API takes it."""
    in_array = False

    def translate(match: re.Match[str]) -> str:
        nonlocal in_array
        token = match[0]
        if token in ("{", "}"):
            in_array = token == "{"
        if token in ("TRUE", "FALSE") and not in_array:
            return f"{token}()"
        return f"${match[1]}." if match[1] else {",": ";", ";": "|"}.get(token, token)

    return _FROM_XLSX.sub(translate, formula)


def _xlsx_token(match: re.Match[str]) -> str:
    if match["prefix"]:
        return ""
    if match["array"]:
        return re.sub(rf"{QUOTED}|[;|]", lambda part: {";": ",", "|": ";"}.get(part[0], part[0]), match[0])
    if match["sheet"]:
        return match["colon"] or match["sheet"].lstrip("$") + "!"
    return "," if match[0] == ";" else match[0]
