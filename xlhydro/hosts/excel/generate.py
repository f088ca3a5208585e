"""The add-in's VBA: the modules in vba/, and those written from the catalogue."""

import re
import textwrap
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from xlhydro.cells.declaration import Formula
from xlhydro.cells.values import MAX_RANGE_CELLS
from xlhydro.cells.variants import SEVERAL_AREAS, TOO_MANY_CELLS, UNREADABLE
from xlhydro.hosts.excel import ADDIN_FILE
from xlhydro.shipped import TEMPLATE_FORMAT

_PUBLIC_MODULES = ("HydroFunctions", "ThisWorkbook")
_LONGEST_HELP = 255
# VBA takes 1023 characters a line.
_LONGEST_EXPRESSION = 700

# The reserved identifiers of MS-VBAL 3.3.5.2, a few more that VBA refuses, and what a wrapper's body needs.
_RESERVED_WORDS = """
    abs addressof and any array as attribute boolean byref byte byval call case cbool cbyte ccur cdate cdbl cdec cdecl
    cint circle clng clnglng clngptr close const csng cstr currency cvar cverr date debug decimal declare defbool
    defbyte defcur defdate defdbl defdec defint deflng deflnglng deflngptr defobj defsng defstr defvar dim do doevents
    double each else elseif empty end endif enum eqv erase event exit false fix for friend function get global gosub
    goto if imp implements in input inputb int integer is lbound len lenb let like lineinput lock long longlong longptr
    loop lset me mod new next not nothing null on open option optional or paramarray preserve print private pset public
    put raiseevent redim rem resume return rset scale seek select set sgn shared single spc static stop string sub tab
    then to true type typeof ubound unlock until variant wend while with withevents write xor
    error local caller hydrocall hydroexplain
"""
_RESERVED = frozenset(_RESERVED_WORDS.split())


class Settings(NamedTuple):
    """Where the add-in finds Python. They are compiled in, so that no workbook or settings file can change them."""

    python: str
    dll_folder: str
    xlwings_version: str

    @property
    def command(self) -> str:
        # -E and -P keep PYTHONPATH and Excel's current folder, often the workbook's, off sys.path.
        return f'"{self.python}" -E -P -m xlhydro.hosts.excel.server $(CLSID)'


def modules(formulas: Sequence[Formula], settings: Settings) -> dict[str, str]:
    """The source of every module, by name, with the Option lines that each begins with."""
    sources = {file.stem: file.read_text(encoding="ascii") for file in Path(__file__).with_name("vba").glob("*.bas")}
    sources["HydroDll"] = sources["HydroDll"].replace("{version}", settings.xlwings_version)
    sources["HydroFunctions"] = "\n".join(map(_wrapper, formulas))
    describe_all = _procedure("Public Sub DescribeFunctions()", [f"Describe{formula.name}" for formula in formulas])
    sources["HydroWizard"] = "\n".join([describe_all, *map(_describe, formulas)])
    sources["HydroSettings"] = _settings_module(formulas, settings)
    # Excel would offer the user the procedures of any module that is not private.
    private = {name: "" if name in _PUBLIC_MODULES else "Option Private Module\n" for name in sources}
    return {name: f"Option Explicit\n{private[name]}\n{sources[name]}" for name in sorted(sources)}


def argument_names(function: str, wanted: Iterable[str]) -> list[str]:
    """The nearest names that VBA accepts. It ignores case."""
    taken = {function.lower()}
    names = []
    for name in wanted:
        name = re.sub(r"[^A-Za-z0-9_]", "_", name)
        if not name[0].isalpha():
            name = "arg" + name
        while name.lower() in _RESERVED or name.lower() in taken:
            name += "_"
        taken.add(name.lower())
        names.append(name)
    return names


def _wrapper(formula: Formula) -> str:
    names = argument_names(formula.name, (argument.name for argument in formula.arguments))
    # All are Optional, so that it is Python that refuses a missing one, and can say why.
    parameters = ", ".join(f"Optional {name} As Variant" for name in names)
    call = f'HydroCall("{formula.name}", Array({", ".join(names)}))'
    if formula.takes_reference:
        call = f"HydroExplain({names[0]})"
    header = _continued(f"Public Function {formula.name}({parameters}) As Variant")
    return _procedure(header, [_continued(f"{formula.name} = {call}")])


def _describe(formula: Formula) -> str:
    """One procedure a function, as VBA takes only 64 KB in each."""
    helps = [("Optional. " if each.optional else "") + each.help for each in formula.arguments]
    lines = ["Dim subject As String, summary As String"]
    lines += [f"Dim helps(0 To {len(helps) - 1}) As Variant"] if helps else []
    lines += _assignment("subject", f"xlhydro: {formula.subject}")
    lines += _assignment("summary", formula.summary[:_LONGEST_HELP])
    for position, (text, argument) in enumerate(zip(helps, formula.arguments, strict=True)):
        fitting = text if len(text) <= _LONGEST_HELP else argument.help[:_LONGEST_HELP]
        lines += _assignment(f"helps({position})", fitting)
    lines.append(f'DescribeFunction "{formula.name}", subject, summary' + (", helps" if helps else ""))
    return _procedure(f"Private Sub Describe{formula.name}()", lines)


def _settings_module(formulas: Sequence[Formula], settings: Settings) -> str:
    numbers = {"TEMPLATE_FORMAT": TEMPLATE_FORMAT, "MOST_CELLS": MAX_RANGE_CELLS}
    numbers |= {"SEVERAL_AREAS": SEVERAL_AREAS, "TOO_MANY_CELLS": TOO_MANY_CELLS, "UNREADABLE": UNREADABLE}
    constants = f'Public Const ADDIN_FILE As String = "{ADDIN_FILE}"\n'
    constants += "".join(f"Public Const {name} As Long = {number}\n" for name, number in numbers.items())
    texts = {
        "PythonCommand": settings.command,
        "DllFolder": settings.dll_folder,
        "FunctionNames": "|" + "".join(f"{formula.name}|" for formula in formulas),
    }
    functions = []
    for name, text in texts.items():
        lines = ["Dim result As String", *_assignment("result", text), f"{name} = result"]
        functions.append(_procedure(f"Public Function {name}() As String", lines))
    return "\n".join([constants, *functions])


def _procedure(header: str, lines: Iterable[str]) -> str:
    kind = header.split()[1]
    return "\n".join([header, *(f"    {line}" for line in lines), f"End {kind}\n"])


def _continued(statement: str) -> str:
    return " _\n        ".join(textwrap.wrap(statement, 200, break_long_words=False, break_on_hyphens=False))


def _assignment(target: str, text: str) -> list[str]:
    first, *rest = list(_literals(text)) or ['""']
    lines = [f"{target} = {first}"]
    for literal in rest:
        if len(lines[-1]) + len(literal) > _LONGEST_EXPRESSION:
            lines.append(f"{target} = {target}")
        lines[-1] += f" & {literal}"
    return lines


def _literals(text: str) -> Iterator[str]:
    """Text as pieces of ASCII, since VBA source is read in the code page of the PC."""
    for plain, other in re.findall(r"([ -~]{1,255})|(.)", text, re.DOTALL):
        if plain:
            yield '"' + plain.replace('"', '""') + '"'
        else:
            yield from (f"ChrW({unit})" for unit in memoryview(other.encode("utf-16-le")).cast("H"))
