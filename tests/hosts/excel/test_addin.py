"""The built .xlam, read by tools that did not write it."""

import re
import warnings
import zipfile
from types import SimpleNamespace

import olefile
import pytest
from pyvbaanalysis import ConditionalCompilationEnvironment, analyze_workbook
from pyvbaanalysis.lexer.keyword_table import RESERVED_IDENTIFIERS

from tests.support.excel import SETTINGS, Excel
from xlhydro.cells.declaration import ArgumentHelp
from xlhydro.formulas import catalogue
from xlhydro.hosts.excel.addin import addin_file
from xlhydro.hosts.excel.generate import argument_names, modules

with warnings.catch_warnings(action="ignore"):
    from oletools.olevba import VBA_Parser, VBA_Project

AWKWARD_TEXT = ('m³/s "quoted" ν≥\n💧' * 20)[:240]
AWKWARD_NAMES = [
    "type",
    "len",
    "scale",
    "date",
    "input",
    "circle",
    "caller",
    "Q",
    "q",
    "awkward",
    "type_",
    "2nd",
    "k/d",
]


def formula(name, names, text):
    arguments = [ArgumentHelp(each, text, False) for each in names]
    return SimpleNamespace(name=name, summary=text, subject="Tests", arguments=arguments, takes_reference=False)


AWKWARD = formula("AWKWARD", [*AWKWARD_NAMES, *(f"a_long_name_for_an_argument_{i}" for i in range(4))], AWKWARD_TEXT)


@pytest.fixture(scope="module")
def sources():
    return modules([*catalogue().values(), AWKWARD], SETTINGS)


@pytest.fixture(scope="module")
def addin(sources, tmp_path_factory):
    path = tmp_path_factory.mktemp("addin") / "xlhydro.xlam"
    path.write_bytes(addin_file(sources))
    return path


def test_olevba_reads_back_every_module(addin, sources):
    found = {}
    for _, _, file_name, code in VBA_Parser(str(addin)).extract_macros():
        found[file_name.rpartition(".")[0]] = re.sub(r"(?m)^Attribute .*\n", "", code)
    assert found == {name: code.replace("\n", "\r\n") for name, code in sources.items()} | {"Sheet1": ""}
    assert re.findall(r"Public Function (\w+)", found["HydroFunctions"]) == [*catalogue(), "AWKWARD"]
    assert 'Lib "xlwings64-0.37.8.dll"' in found["HydroDll"]


def test_only_the_functions_are_offered_to_the_user(sources):
    assert all(source.startswith("Option Explicit\n") for source in sources.values())
    public = [name for name, source in sources.items() if "\nOption Private Module\n" not in source]
    assert public == ["HydroFunctions", "ThisWorkbook"]


def test_it_is_an_addin_with_a_project_of_its_own_name(addin):
    with zipfile.ZipFile(addin) as package:
        assert b"application/vnd.ms-excel.addin.macroEnabled.main+xml" in package.read("[Content_Types].xml")
        storage = olefile.OleFileIO(package.read("xl/vbaProject.bin"), raise_defects=olefile.DEFECT_INCORRECT)
    assert VBA_Project(storage, "", "PROJECT", "VBA/dir", relaxed=True).projectname == "xlhydro"
    assert b'Name="xlhydro"' in storage.openstream("PROJECT").read()


def lint(addin, names, win64):
    environment = ConditionalCompilationEnvironment(compiler_constants={"Win64": win64})
    findings = analyze_workbook(addin, only=names, conditional_compilation=environment)
    assert set(findings) == set(names)
    return [(name, each.code, each.message) for name, found in findings.items() for each in found]


def test_the_linter_finds_nothing(addin, sources):
    assert lint(addin, list(sources), win64=True) == []


def test_nor_in_the_two_modules_that_differ_in_32_bit_excel(tmp_path):
    (tmp_path / "small.xlam").write_bytes(addin_file(modules([AWKWARD], SETTINGS)))
    assert lint(tmp_path / "small.xlam", ["HydroDll", "HydroPython"], win64=False) == []


def test_the_linter_would_find_a_fault(sources, tmp_path):
    broken = {name: sources[name] for name in ("HydroPython", "HydroDll")}
    (tmp_path / "broken.xlam").write_bytes(addin_file(broken))
    assert any("DllFolder" in each.message for each in analyze_workbook(tmp_path / "broken.xlam")["HydroPython"])


def test_a_large_catalogue_stays_within_the_limits_of_vba():
    many = [formula(f"A_FUNCTION_WITH_A_LONG_NAME_{i}", ["flow"], "help") for i in range(400)]
    worst = formula("WORST", ["flow"], "💧" * 255)
    for source in modules([*catalogue().values(), *many, AWKWARD, worst], SETTINGS).values():
        assert source.isascii()
        assert max(map(len, source.splitlines())) <= 1023
        assert not re.search(r"(?m)^(.* _\n){25}", source)
        # The limit is on compiled size, so the source is held to half of it.
        assert max(map(len, re.split(r"(?m)^End (?:Sub|Function)", source))) < 32_000


def test_argument_names_are_made_safe():
    assert argument_names("AWKWARD", AWKWARD_NAMES[:10]) == [
        *("type_", "len_", "scale_", "date_", "input_", "circle_", "caller_"),
        *("Q", "q_", "awkward_"),
    ]
    reserved = sorted(word for word in RESERVED_IDENTIFIERS if not word.startswith("vb_"))
    assert not RESERVED_IDENTIFIERS & set(argument_names("F", reserved))


def test_no_function_has_a_name_that_vba_or_a_sheet_would_misread(sources):
    taken = {*RESERVED_IDENTIFIERS, *map(str.lower, sources)}
    for module, source in sources.items():
        if module != "HydroFunctions":
            taken |= {name.lower() for name in re.findall(r"Public (?:Const|Sub|Function) (\w+)", source)}
    assert [name for name in catalogue() if name.lower() in taken or re.fullmatch(r"[A-Z]{1,3}\d+", name)] == []


def test_any_help_text_reaches_the_wizard_unchanged(provide):
    excel = Excel([AWKWARD])
    described = []
    names = ("Macro", "Description", "Category", "ArgumentDescriptions")
    provide(excel.app.application, "MacroOptions", lambda app, *args: described.append(args), names)
    excel.run("DescribeFunctions")
    [(_, summary, _, helps)] = described
    texts = [text.encode("utf-16", "surrogatepass").decode("utf-16") for text in (summary, *helps.items)]
    assert texts == [AWKWARD_TEXT] * 18
