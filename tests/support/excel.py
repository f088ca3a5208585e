"""As much of the Excel path as runs without Excel: our VBA in an interpreter, calling xlwings' real CallUDF.

Only the DLL and COM's conversion of values are stand-ins. The conversion follows pywin32's oleargs.cpp.
"""

import re
from datetime import UTC, date, time
from functools import cache

from pyopenvba.apps.excel import ExcelApplication
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._intrinsics import INTRINSICS
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, method
from pyopenvba.interpreter._parse import parse_module
from pyopenvba.interpreter._runtime import ModuleRuntime
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBADate, VBAErrorValue, VBAInt

from tests.support.excel_com import call_udf
from xlhydro.cells.values import CellError
from xlhydro.formulas import catalogue
from xlhydro.hosts.excel.generate import Settings, modules

SETTINGS = Settings(r"C:\Users\Zoë O'Neil\xlhydro\Scripts\python.exe", r"C:\Users\Zoë O'Neil\xlhydro", "0.37.8")

# The interpreter has no registry, so each setting is at its default.
INTRINSICS["getsetting"] = lambda _, args, named: args[3]

# Excel's XlCVError values, kept apart from the product's own table.
ERRORS = {"#NULL!": 2000, "#DIV/0!": 2007, "#VALUE!": 2015, "#REF!": 2023, "#NAME?": 2029, "#NUM!": 2036}
ERRORS |= {"#N/A": 2042, "#SPILL!": 2045, "#CALC!": 2050}
_CODES = {number: code for code, number in ERRORS.items()}
_ARGUMENT_NOT_FOUND = -2147352572
_RPC_SERVER_UNAVAILABLE = 462

_DLL = """
Public Dll As Object

Public Sub UseDll(ByVal standIn As Object)
    Set Dll = standIn
End Sub

Public Function LoadLibraryA(ByVal fileName As String) As Long
    LoadLibraryA = Dll.Load(fileName)
End Function

Public Function CoRegisterMessageFilter(ByVal newFilter As LongPtr, ByRef oldFilter As LongPtr) As Long
    oldFilter = Dll.SwapFilter(newFilter)
End Function

Public Function XLPyDLLActivateAuto(ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long) As Long
    Dim failure As String
    failure = Dll.Activate(commandLine, mode)
    If Len(failure) > 0 Then
        result = failure
        XLPyDLLActivateAuto = -2147467259
    Else
        Set result = Dll
    End If
End Function
"""


class Dll(VBAObject):
    """The xlwings DLL and the server it starts."""

    def __init__(self):
        self.loads, self.commands, self.ended, self.calls = [], [], [], []
        self.present = True
        self.start_failure = ""
        self.running = False
        self.filter = 77  # COM's message filter: Excel's own

    @method
    def SwapFilter(self, new):
        old, self.filter = self.filter, int(new)
        return VBAInt(old, "Long")

    @method
    def Load(self, path):
        self.loads.append(path)
        return VBAInt(int(self.present), "Long")

    @method
    def Activate(self, command, mode):
        if int(mode) < 0:
            self.ended.append(command)
            self.running = False
            return ""
        # As the real one does under Wine, for the command of a server that has died.
        failure = "Could not activate Python COM server" if command in self.commands else self.start_failure
        self.commands.append(command)
        self.running = not failure
        return failure

    @method
    def CallUDF(self, module, name, args):
        if not self.running:
            raise VBARuntimeError(_RPC_SERVER_UNAVAILABLE, "The remote server machine does not exist")
        self.calls.append((name, _to_python(args)))
        return _from_python(self.answer(module, name, _to_python(args)))

    def answer(self, module, name, args):
        return call_udf(module, name, args)


class Excel:
    """An interpreted Excel with the add-in's code, or with `sources` in its place, and one empty workbook."""

    def __init__(self, formulas=None, sources=None, dll=None):
        self.app = ExcelApplication()
        self.book = self.app.add_workbook()
        self.sheet = self.app.sheet(1)
        self.dll = dll or Dll()
        sources = sources or (modules(formulas, SETTINGS) if formulas else _sources())
        dll_name = re.search(r"Public Const DLL_NAME.*", sources["HydroDll"])[0]
        for name, source in (sources | {"HydroDll": dll_name + _DLL}).items():
            self.set_module(name, source)
        # A function is called as if from a cell.
        caller = MemberSpec("Caller", "property", getter=lambda app: app.vba_get("Range", ["AA1"]))
        type(self.app.application)._vba_members.setdefault("caller", caller)
        self.app.interpreter.bind_document("ThisWorkbook", self.book)
        self.run("UseDll", self.dll)

    def set_module(self, name, source):
        self.app.interpreter.modules[name.lower()] = ModuleRuntime(_parsed(name, source), self.app.interpreter)

    def run(self, procedure, *args):
        return self.app.interpreter.run(procedure, list(args))

    def call(self, name, *args):
        """What a cell would show. An argument is a cell value, rows of them, a range, or None for one left out."""
        return _shown(self.run(name, *(MISSING if each is None else _as_vba(each) for each in args)))

    def range(self, address, sheet=None):
        return (sheet or self.sheet).sheet.vba_get("Range", [address])

    def fill(self, corner, rows):
        """Put values in the sheet, text as text, and return their range."""
        block = self.range(corner).vba_get("Resize", [len(rows), len(rows[0])])
        for r, row in enumerate(rows, 1):
            for c, value in enumerate(row, 1):
                if value is not None and value != "":
                    entry = "'" + value if isinstance(value, str) else _as_vba(value)
                    block.vba_get("Cells", [r, c]).vba_set("Value", entry)
        # Unlike Excel, the interpreter reads a range only as far as the sheet is used.
        block.vba_get("Cells", [len(rows) + 1, len(rows[0]) + 20]).vba_set("Value", "end")
        return block


def excel_results(calls, excel=None):
    """The result of each (name, args). A table is put in the sheet and passed as a reference, as a user's is."""
    excel = excel or Excel()
    results = []
    for name, args in calls:
        given, row = [], 1
        for each in args:
            is_table = isinstance(each, list | tuple)
            given.append(excel.fill(f"A{row}", each) if is_table else each)
            row += len(each) if is_table else 0
        results.append(excel.call(name, *given))
        excel.sheet.sheet.vba_get("UsedRange").vba_get("Clear")
    return results


@cache
def _sources():
    return modules(list(catalogue().values()), SETTINGS)


@cache
def _parsed(name, source):
    """Parsed once, as a whole catalogue takes a while. The interpreter has no events: tests call the handlers."""
    source = source.replace("WithEvents ", "").replace("As LongPtr", "As Long")
    return parse_module(source, name=name, kind="document" if name == "ThisWorkbook" else "standard")


def _array(rows, convert, first):
    bounds = [(first, first + len(rows) - 1), (first, first + len(rows[0]) - 1)]
    return VBAArray(bounds, items=[convert(cell) for column in zip(*rows, strict=True) for cell in column])


def _rows(array, convert):
    (top, bottom), (left, right) = array.bounds
    return [[convert(array.get([r, c])) for c in range(left, right + 1)] for r in range(top, bottom + 1)]


def _as_vba(value):
    """A value as Excel gives it to VBA, where a calculated row has one dimension."""
    if isinstance(value, list | tuple):
        if len(value) == 1:
            return VBAArray([(1, len(value[0]))], items=[_as_vba(cell) for cell in value[0]])
        return _array(value, _as_vba, 1)
    if isinstance(value, CellError):
        return VBAErrorValue(ERRORS[value.code])
    if isinstance(value, date | time):
        return VBADate.from_datetime(value)
    if value is None:
        return EMPTY
    return float(value) if type(value) is int else value


def _shown(value):
    if isinstance(value, VBAArray):
        return _rows(value, _shown) if value.dimensions == 2 else [[_shown(cell) for cell in value.items]]
    if isinstance(value, VBAErrorValue):
        return CellError(_CODES[value.number])
    assert type(value) in (float, str, bool), f"a cell cannot show {value!r} faithfully"
    return value


def _to_python(value):
    if isinstance(value, VBAArray):
        if value.dimensions == 2:
            return tuple(map(tuple, _rows(value, _to_python)))
        return tuple(map(_to_python, value.items))
    if isinstance(value, VBAErrorValue):
        return (0x800A0000 | value.number) - 2**32
    if isinstance(value, VBADate):
        return value.to_datetime().replace(tzinfo=UTC)
    if isinstance(value, VBAInt):
        return int(value)
    if value is EMPTY:
        return None
    if value is MISSING:
        return _ARGUMENT_NOT_FOUND
    assert type(value) in (float, str, bool), f"{value!r} should not be sent to Python"
    return value


def _from_python(value):
    if type(value) is list:
        if isinstance(value[0], list):
            return _array(value, _from_python, 0)
        return VBAArray([(0, len(value) - 1)], items=[_from_python(cell) for cell in value])
    if type(value) is int:
        return VBAInt(value, "Long")
    assert type(value) in (float, str, bool), f"{value!r} should not be sent to VBA"
    return value
