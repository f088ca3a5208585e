import re
from types import SimpleNamespace

import pytest
from pyopenvba._a1 import Area
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import MemberSpec
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray

from tests.support.excel import Excel

_REPLACE = ("What", "Replacement", "LookAt", "MatchCase", "SearchFormat", "ReplaceFormat")


@pytest.fixture
def excel():
    return Excel()


@pytest.fixture
def provide(monkeypatch):
    """Give the interpreter's Excel, for one test, a member that it lacks."""

    def add(owner, name, getter, parameters=(), setter=None):
        kind = "method" if parameters else "property"
        spec = MemberSpec(name, kind, getter=getter, setter=setter, parameters=parameters)
        monkeypatch.setitem(type(owner)._vba_members, name.lower(), spec)

    return add


@pytest.fixture
def host(excel, provide):
    state = SimpleNamespace(links=[], changed=[], idle=[], helps={}, is_addin=False, refuses_help=lambda name: False)
    state.replaced, state.has_macros, state.replace_works, state.protected_view = [], False, True, False

    def link_sources(book, kind):
        return VBAArray([(1, len(state.links))], items=state.links) if state.links else EMPTY

    def macro_options(app, macro, description, category, helps):
        if state.refuses_help(macro.rpartition("!")[2]):
            raise VBARuntimeError(1004, "Cannot edit a macro on a hidden workbook")
        state.helps[macro.rpartition("!")[2]] = (description, category, [] if helps is MISSING else list(helps.items))

    def replace_in_array(block, what, replacement, *options):
        """The whole formula is typed again with the new text."""
        first = block.sheet.cell(block.first.top, block.first.left)
        assert block.sheet.array_formulas[block.first.top, block.first.left] == block.first
        if state.replace_works and not block.sheet.vba_get("ProtectContents"):
            first.formula, count = re.subn(f"(?i){re.escape(what)}", replacement, first.formula)
            state.replaced += [(block.sheet.name, block.first.top, block.first.left)] * bool(count)
            # The interpreter's formulas do not call VBA, and would go on showing #NAME?.
            first.value, first.stale = 1.0, False

    def on_time(app, when, macro):
        if state.protected_view:
            raise VBARuntimeError(1004, "Method 'OnTime' of object '_Application' failed")
        state.idle.append(macro)

    def set_is_addin(book, value):
        state.is_addin = value

    app = excel.app.application
    provide(excel.book, "LinkSources", link_sources, ("Type",))
    provide(excel.book, "ChangeLink", lambda book, *args: state.changed.append(args[:2]), ("Name", "NewName", "Type"))
    provide(excel.book, "IsAddin", lambda book: state.is_addin, setter=set_is_addin)
    provide(excel.range("A1"), "Replace", replace_in_array, _REPLACE)
    provide(app, "OnTime", on_time, ("EarliestTime", "Procedure"))
    provide(excel.book, "HasVBProject", lambda book: state.has_macros)
    provide(app, "EnableCancelKey", lambda app: 1, setter=lambda app, value: None)
    provide(app, "MacroOptions", macro_options, ("Macro", "Description", "Category", "ArgumentDescriptions"))
    return state


@pytest.fixture
def entered(excel, monkeypatch):
    """Every (address, property) through which VBA writes to cells."""
    writes = []
    block = type(excel.range("A1"))
    original = block.vba_set

    def vba_set(self, name, value, *args, **keywords):
        if excel.app.interpreter.frames:
            writes.append((self.vba_get("Address").replace("$", ""), name))
            if self.sheet.vba_get("ProtectContents"):
                raise VBARuntimeError(1004, "The cell is on a protected sheet")
        original(self, name, value, *args, **keywords)

    monkeypatch.setattr(block, "vba_set", vba_set)
    return writes


@pytest.fixture
def large_sheets(excel, provide):
    """The interpreter's own SpecialCells calculates each formula, and stops at one that it lacks, such as INFO."""

    def formula_cells(cells, kind):
        sheet = cells.sheet
        single = [at for at, cell in sheet.cells_.items() if cell.formula and at not in sheet.array_formulas]
        areas = [*sheet.array_formulas.values(), *(Area(*at, *at) for at in single)]
        if not areas:
            raise VBARuntimeError(1004, "No cells were found")
        return type(cells)(sheet, areas)

    provide(excel.range("A1"), "SpecialCells", formula_cells, ("Type",))
