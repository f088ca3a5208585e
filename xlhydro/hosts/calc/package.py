"""Builds the extension (.oxt) from the catalogue."""

import json
import sys
import zipfile
from collections.abc import Iterable
from importlib import resources
from pathlib import Path
from typing import TYPE_CHECKING
from xml.sax.saxutils import escape

from xlhydro import __version__
from xlhydro.hosts.calc.extension.array_form import Function
from xlhydro.hosts.calc.extension.wire import LOADED, MENU, OPENING_JOB, SERVICE, VIEW_CREATED
from xlhydro.hosts.menu import Item
from xlhydro.shipped import TEMPLATE_FORMAT

if TYPE_CHECKING:
    from xlhydro.formulas import Formula

IDENTIFIER = "org.xlhydro"
_SPREADSHEETS = "com.sun.star.sheet.SpreadsheetDocument"
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'

_LOADER = "from xlhydro_calc.component import SERVICES as g_ImplementationHelper\n"

_DESCRIPTION = f"""{_XML}<description xmlns="http://openoffice.org/extensions/description/2006">
<identifier value="{IDENTIFIER}"/><version value="{__version__}"/>
<display-name><name lang="en">xlhydro: hydraulic design formulas</name></display-name>
</description>
"""

# For extension/drop_downs.py.
_BASIC_LIBRARY = f"""{_XML}<library:library xmlns:library="http://openoffice.org/2000/library" library:name="xlhydro"
 library:readonly="true" library:passwordprotected="false">{{}}</library:library>
"""
_BASIC_MODULE = f"""{_XML}<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Lists"
 script:language="StarBasic">Function KeepEntry(entry, cell)
  KeepEntry = True
End Function
</script:module>
"""

_MEDIA_TYPES = {
    # Calc reads a type library from IDL source as well as compiled, so no compiler is needed.
    "functions.idl": "uno-typelibrary;type=RDB",
    "xlhydro.components": "uno-components",
    "CalcAddIns.xcu": "configuration-data",
    "Jobs.xcu": "configuration-data",
    "Addons.xcu": "configuration-data",
    "xlhydro/": "basic-library",
}


def write_extension(
    path: Path, formulas: Iterable["Formula"], menu: tuple[Item, ...], python: str = sys.executable
) -> None:
    """Write an .oxt that offers `formulas` and calculates them in a worker run by `python`."""
    formulas = list(formulas)
    settings = {
        "worker": [python, "-I", "-m", "xlhydro.hosts.calc.worker"],
        "functions": {formula.name: function_of(formula) for formula in formulas},
        "template_format": TEMPLATE_FORMAT,
    }
    parts = {
        "META-INF/manifest.xml": _manifest(),
        "description.xml": _DESCRIPTION,
        "functions.idl": _interface(formulas),
        "xlhydro.components": _components(),
        "CalcAddIns.xcu": _function_help(formulas),
        "Jobs.xcu": _jobs(),
        "Addons.xcu": _menu(menu),
        "xlhydro/script.xlb": _BASIC_LIBRARY.format('<library:element library:name="Lists"/>'),
        "xlhydro/dialog.xlb": _BASIC_LIBRARY.format(""),  # Without it, Calc opens with an error.
        "xlhydro/Lists.xba": _BASIC_MODULE,
        "loader.py": _LOADER,
        "pythonpath/xlhydro_calc/settings.json": json.dumps(settings, indent=1),
    }
    for module in resources.files("xlhydro.hosts.calc.extension").iterdir():
        if module.name.endswith(".py"):
            parts[f"pythonpath/xlhydro_calc/{module.name}"] = module.read_text(encoding="utf-8")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def function_of(formula: "Formula") -> Function:
    # Not at the top, as the installer loads this module with the standard library alone.
    from xlhydro.cells.outputs import Output
    from xlhydro.cells.tables import NumberOrTable
    from xlhydro.formulas.general.about import PASSED_ON
    from xlhydro.formulas.general.solve import TARGET

    names = [each.name for each in formula.parameters]
    spreads = [
        at
        for at, each in enumerate(formula.parameters)
        if each is TARGET or (formula.result and not each.takes_range and not isinstance(each, NumberOrTable))
    ]
    several = not isinstance(formula.result, Output) and not formula.takes_reference
    passes_on = names.index(PASSED_ON[0].name) if PASSED_ON[0].name in names else 0
    return Function(_answer(formula), several, spreads, passes_on)


def _answer(formula: "Formula") -> str:
    """Which method of the extension's Calculator answers this function; see there for why they differ."""
    if formula.takes_reference:
        return "why"
    return "text" if formula.gives_text else "rows"


def _manifest() -> str:
    entries = "".join(
        f'<manifest:file-entry manifest:full-path="{name}" manifest:media-type="application/vnd.sun.star.{kind}"/>\n'
        for name, kind in _MEDIA_TYPES.items()
    )
    namespace = 'xmlns:manifest="http://openoffice.org/2001/manifest"'
    return f"{_XML}<manifest:manifest {namespace}>\n{entries}</manifest:manifest>\n"


def _components() -> str:
    implementations = "".join(
        f'<implementation name="{name}"><service name="{name}"/></implementation>\n'
        for name in (SERVICE, OPENING_JOB, MENU)
    )
    return (
        f'{_XML}<components xmlns="http://openoffice.org/2010/uno-components">\n'
        f'<component loader="com.sun.star.loader.Python" uri="loader.py">\n{implementations}</component></components>\n'
    )


def _interface(formulas: list["Formula"]) -> str:
    """Every argument is `any`, so that it may be omitted; Calc itself fills in `book`."""
    methods = []
    for formula in formulas:
        kind = "com::sun::star::table::XCellRange" if formula.takes_reference else "any"
        parameters = ["[in] com::sun::star::beans::XPropertySet book"]
        parameters += [f"[in] {kind} {_parameter(index)}" for index in range(len(formula.arguments))]
        result = "sequence< sequence< any > >" if _answer(formula) == "rows" else "any"
        methods.append(f"  {result} {formula.name}({', '.join(parameters)});\n")
    return f"module org {{ module xlhydro {{ interface XFunctions {{\n{''.join(methods)}}}; }}; }};\n"


def _parameter(index: int) -> str:
    # Calc lists a function's parameters in the order of these names.
    return f"a{index:02}"


def _function_help(formulas: list["Formula"]) -> str:
    functions = []
    for formula in formulas:
        parameters = "".join(
            _node(
                _parameter(index),
                _text("DisplayName", argument.name)
                + _text("Description", argument.help if argument.optional else f"Required. {argument.help}"),
            )
            for index, argument in enumerate(formula.arguments)
        )
        about = (
            _text("DisplayName", formula.name)
            + _text("CompatibilityName", formula.name)
            + _text("Description", formula.summary)
            + _setting("Category", "Add-In")
        )
        functions.append(_node(formula.name, about + _group("Parameters", parameters)))
    add_in = _node(SERVICE, _group("AddInFunctions", "".join(functions)))
    return _configuration("CalcAddIns", _group("AddInInfo", add_in))


def _jobs() -> str:
    job = _node(OPENING_JOB, _setting("Service", OPENING_JOB) + _setting("Context", _SPREADSHEETS))
    listed = _group("JobList", _node(OPENING_JOB, ""))
    events = "".join(f'<node oor:name="{name}" oor:op="fuse">{listed}</node>' for name in (LOADED, VIEW_CREATED))
    return _configuration("Jobs", _group("Jobs", job) + _group("Events", events))


def _menu(items: tuple[Item, ...]) -> str:
    bar = _node(MENU, _menu_item(Item("xlhydro", items=items)))
    return _configuration("Addons", _group("AddonUI", _group("OfficeMenuBar", bar)))


def _menu_item(item: Item) -> str:
    # A title with no language serves them all.
    content = _setting("Title", item.label) + _setting("Context", _SPREADSHEETS)
    if not item.items:
        return content + _setting("URL", f"service:{MENU}?{item.command}") + _setting("Target", "_self")
    inner = "".join(_node(f"m{index:02}", _menu_item(each)) for index, each in enumerate(item.items))
    return content + _group("Submenu", inner)


def _configuration(name: str, content: str) -> str:
    return (
        f'{_XML}<oor:component-data xmlns:oor="http://openoffice.org/2001/registry" oor:name="{name}"'
        f' oor:package="org.openoffice.Office">\n{content}</oor:component-data>\n'
    )


def _group(name: str, content: str) -> str:
    return f'<node oor:name="{name}">\n{content}</node>\n'


def _node(name: str, content: str) -> str:
    return f'<node oor:name="{name}" oor:op="replace">\n{content}</node>\n'


def _setting(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value>{escape(value)}</value></prop>\n'


def _text(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value xml:lang="en-US">{escape(value)}</value></prop>\n'
