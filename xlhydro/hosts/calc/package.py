"""Builds the extension (.oxt) from the catalogue."""

import json
import sys
import zipfile
from functools import partial
from itertools import starmap
from pathlib import Path
from xml.sax.saxutils import escape

from xlhydro import __version__
from xlhydro.cells.declaration import Formula
from xlhydro.cells.outputs import Output
from xlhydro.cells.tables import NumberOrTable
from xlhydro.formulas.general.about import PASSED_ON
from xlhydro.formulas.general.solve import TARGET
from xlhydro.hosts.calc.extension.array_form import Function
from xlhydro.hosts.calc.extension.wire import IDENTIFIER, LOADED, MENU, OPENING_JOB, SERVICE, VIEW_CREATED
from xlhydro.hosts.menu import Item
from xlhydro.shipped import TEMPLATE_FORMAT

_SPREADSHEETS = "com.sun.star.sheet.SpreadsheetDocument"
_XML = '<?xml version="1.0" encoding="UTF-8"?>\n'

_LOADER = "from xlhydro_calc.component import SERVICES as g_ImplementationHelper\n"

_DESCRIPTION = f"""{_XML}<description xmlns="http://openoffice.org/extensions/description/2006">
<identifier value="{IDENTIFIER}"/><version value="{__version__}"/>
<display-name><name lang="en">xlhydro: hydraulic design formulas</name></display-name>
</description>
"""

# For the drop-down lists: see extension/opening.py.
_BASIC_LIBRARY = f"""{_XML}<library:library xmlns:library="http://openoffice.org/2000/library" library:name="xlhydro"
 library:readonly="true" library:passwordprotected="false">{{}}</library:library>
"""
_BASIC_MODULE = f"""{_XML}<script:module xmlns:script="http://openoffice.org/2000/script" script:name="Lists"
 script:language="StarBasic">Function KeepEntry(entry, cell)
  KeepEntry = True
End Function
</script:module>
"""

_MANIFEST = f"""{_XML}<manifest:manifest xmlns:manifest="http://openoffice.org/2001/manifest">
{{}}</manifest:manifest>
"""
_MANIFEST_ENTRY = '<manifest:file-entry manifest:full-path="{}" manifest:media-type="application/vnd.sun.star.{}"/>\n'
_MEDIA_TYPES = {
    # Calc reads a type library from IDL source as well as compiled, so no compiler is needed.
    "functions.idl": "uno-typelibrary;type=RDB",
    "xlhydro.components": "uno-components",
    "CalcAddIns.xcu": "configuration-data",
    "Jobs.xcu": "configuration-data",
    "Addons.xcu": "configuration-data",
    "xlhydro/": "basic-library",
}

_COMPONENTS = f"""{_XML}<components xmlns="http://openoffice.org/2010/uno-components">
<component loader="com.sun.star.loader.Python" uri="loader.py">
<implementation name="{SERVICE}"><service name="{SERVICE}"/></implementation>
<implementation name="{OPENING_JOB}"><service name="{OPENING_JOB}"/></implementation>
<implementation name="{MENU}"><service name="{MENU}"/></implementation>
</component></components>
"""


def write_extension(path: Path, formulas: list[Formula], menu: tuple[Item, ...], python: str = sys.executable) -> None:
    """Write an .oxt that offers `formulas` and calculates them in a worker run by `python`."""
    settings = {
        "worker": [python, "-I", "-m", "xlhydro.hosts.calc.worker"],
        "functions": {formula.name: function_of(formula) for formula in formulas},
        "template_format": TEMPLATE_FORMAT,
    }
    bar = _node(MENU, _menu_item(Item("xlhydro", items=menu)))
    parts = {
        "META-INF/manifest.xml": _MANIFEST.format("".join(starmap(_MANIFEST_ENTRY.format, _MEDIA_TYPES.items()))),
        "description.xml": _DESCRIPTION,
        "functions.idl": _interface(formulas),
        "xlhydro.components": _COMPONENTS,
        "CalcAddIns.xcu": _function_help(formulas),
        "Jobs.xcu": _jobs(),
        "Addons.xcu": _configuration("Addons", _group("AddonUI", _group("OfficeMenuBar", bar))),
        "xlhydro/script.xlb": _BASIC_LIBRARY.format('<library:element library:name="Lists"/>'),
        "xlhydro/dialog.xlb": _BASIC_LIBRARY.format(""),  # Without it, Calc opens with an error.
        "xlhydro/Lists.xba": _BASIC_MODULE,
        "loader.py": _LOADER,
        "pythonpath/xlhydro_calc/settings.json": json.dumps(settings, indent=1),
    }
    for module in Path(__file__).with_name("extension").glob("*.py"):
        parts[f"pythonpath/xlhydro_calc/{module.name}"] = module.read_text(encoding="utf-8")
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in parts.items():
            archive.writestr(name, text)


def function_of(formula: Formula) -> Function:
    names = [each.name for each in formula.parameters]
    spreads = [
        at
        for at, each in enumerate(formula.parameters)
        if each is TARGET or (formula.result and not each.takes_range and not isinstance(each, NumberOrTable))
    ]
    several = not isinstance(formula.result, Output) and not formula.takes_reference
    passes_on = names.index(PASSED_ON[0].name) if PASSED_ON[0].name in names else 0
    return Function(_answer(formula), several, spreads, passes_on)


def _answer(formula: Formula) -> str:
    """Which method of the extension's Calculator answers this function; see there for why they differ."""
    if formula.takes_reference:
        return "why"
    return "text" if formula.gives_text else "rows"


def _interface(formulas: list[Formula]) -> str:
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


def _function_help(formulas: list[Formula]) -> str:
    functions = []
    for formula in formulas:
        parameters = ""
        for index, argument in enumerate(formula.arguments):
            text = argument.help if argument.optional else f"Required. {argument.help}"
            parameters += _node(_parameter(index), _texts(DisplayName=argument.name, Description=text))
        about = _texts(DisplayName=formula.name, CompatibilityName=formula.name, Description=formula.summary)
        about += _settings(Category="Add-In")
        functions.append(_node(formula.name, about + _group("Parameters", parameters)))
    add_in = _node(SERVICE, _group("AddInFunctions", "".join(functions)))
    return _configuration("CalcAddIns", _group("AddInInfo", add_in))


def _jobs() -> str:
    job = _node(OPENING_JOB, _settings(Service=OPENING_JOB, Context=_SPREADSHEETS))
    listed = _group("JobList", _node(OPENING_JOB, ""))
    events = "".join(f'<node oor:name="{name}" oor:op="fuse">{listed}</node>' for name in (LOADED, VIEW_CREATED))
    return _configuration("Jobs", _group("Jobs", job) + _group("Events", events))


def _menu_item(item: Item) -> str:
    # A title with no language serves them all.
    content = _settings(Title=item.label, Context=_SPREADSHEETS)
    if not item.items:
        return content + _settings(URL=f"service:{MENU}?{item.command}", Target="_self")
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


def _settings(tag: str = "<value>", /, **values: str) -> str:
    return "".join(f'<prop oor:name="{name}">{tag}{escape(value)}</value></prop>\n' for name, value in values.items())


_texts = partial(_settings, '<value xml:lang="en-US">')
