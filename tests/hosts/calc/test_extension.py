"""The parts of the extension that need no Calc."""

import ast
import builtins
import collections.abc
import re
import sys
from pathlib import Path
from random import Random

import pytest

from xlhydro.formulas import catalogue
from xlhydro.hosts.calc import extension
from xlhydro.hosts.calc.extension import array_form, syntax
from xlhydro.hosts.calc.extension.wire import Unavailable, Worker
from xlhydro.hosts.calc.package import function_of
from xlhydro.hosts.embedded import calculate


@pytest.mark.parametrize(
    ("api", "xlsx"),
    [
        ('=ORG.XLHYDRO.FUNCTIONS.DARCY_HL(1.5;;"a;b.c";{1;2|3;"|"})', '=DARCY_HL(1.5,,"a;b.c",{1,2;3,"|"})'),
        ("{=SUM($'It''s; 1.5'.$A$1:B2;$Data.C3:$Data.C9)}", "=SUM('It''s; 1.5'!$A$1:B2,Data!C3:C9)"),
        ("=ERROR.TYPE(Sheet1.A1)+1.5E-3", "=ERROR.TYPE(Sheet1!A1)+1.5E-3"),
    ],
)
def test_to_xlsx(api, xlsx):
    assert syntax.to_xlsx(api) == xlsx


def test_only_links_to_our_own_functions_are_dropped():
    ours = f"{syntax.PREFIX}FROUDE("
    for link in ("1!", f"12!{syntax.PREFIX}", "_xludf.", "xlhydro.xlam!", r"'C:\O''Neil\xlhydro.xlam'!"):
        assert syntax.without_links(f"=2*{link}Froude(A1)", ["FROUDE"]) == f"=2*{ours}A1)"
    others = """="1!FROUDE("&2!THEIRS(1)&$'1!FROUDE('.A1&'other.xlam'!FROUDE(1)"""
    assert syntax.without_links(others, ["FROUDE"]) == others


def test_calls_are_split_at_their_own_separators():
    assert syntax.calls('=f(g(1;2);;"a;)";{1;2};(A1))') == [
        ("G", ["1", "2"]),
        ("F", ["g(1;2)", "", '"a;)"', "{1;2}", "(A1)"]),
    ]


def test_a_worker_that_cannot_start_says_why_and_is_not_started_for_every_cell(tmp_path):
    starts = tmp_path / "starts"
    worker = Worker([sys.executable, "-c", f"open({str(starts)!r}, 'a').write('x'); import absent_module"])
    for _ in range(20):
        with pytest.raises(Unavailable, match=r"absent_module.*install xlhydro again"):
            worker.ask("evaluate", "HYDRO_VERSION", [])
    assert starts.read_text() == "xx"


@pytest.mark.parametrize("module", sorted(Path(extension.__file__).parent.glob("*.py")), ids=lambda path: path.name)
def test_runs_on_the_python_that_libreoffice_ships(module):
    tree = ast.parse(module.read_text(encoding="utf-8"), feature_version=(3, 8))
    imported = {alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names}
    imported |= {node.module for node in ast.walk(tree) if isinstance(node, ast.ImportFrom) and not node.level}
    assert {name.partition(".")[0] for name in imported} <= {*sys.stdlib_module_names, "uno", "unohelper", "com", "org"}
    # Before 3.9, dict[...] and its like can stand only in an annotation, which is not evaluated.
    hints = (getattr(node, field, None) for node in ast.walk(tree) for field in ("annotation", "returns"))
    in_hints = {node for hint in hints if hint for node in ast.walk(hint)}
    evaluated = [node for node in ast.walk(tree) if isinstance(node, ast.Subscript) and node not in in_hints]
    assert not {ast.unparse(node.value) for node in evaluated} & {*dir(builtins), *collections.abc.__all__}


FUNCTIONS = {name: function_of(formula) for name, formula in catalogue().items()}


def in_calc(formula):
    return re.sub(rf"\b(?=({'|'.join(FUNCTIONS)})\()", syntax.PREFIX, syntax.from_xlsx(formula))


@pytest.mark.parametrize(
    ("typed", "entered"),
    [
        ("=VNOTCH_Q(heads,90)", '=IF(heads="","",VNOTCH_Q(IF(ISERROR(heads),"",heads),90))'),
        ("=2*HYDRO_LIST()", '=2*IF(ISTEXT(HYDRO_LIST()),HYDRO_LIST()&"",HYDRO_LIST())'),
        ("=PIPELINE_Q(A1:D9,8,0)", "=PIPELINE_Q(A1:D9,8,0)"),
        ('=VNOTCH_Q(MAX(A1:A9),90,,"1:2")', '=VNOTCH_Q(MAX(A1:A9),90,,"1:2")'),
    ],
)
def test_the_form_of_an_array_leaves_tables_and_single_values_as_they_are(typed, entered):
    assert array_form.for_array(in_calc(typed), FUNCTIONS, {"heads"}.__contains__) == in_calc(entered)


def test_the_form_of_an_array_gives_the_same_cells_and_goes_back_to_what_was_typed():
    random = Random(4)
    heads = ["{0.1;-1;0.2}", "{0.1;0.2;0.3}/{1;0;1}", "0.2", "VNOTCH_H({0.01;0.02;0.03},90)", "SUM({0.1,0.2})"]
    calls = ["VNOTCH_Q({},90,{})", 'CHANNEL_FLOW({},0.014,0.001,{},2,"regime")']
    for _ in range(30):
        typed = "=" + random.choice(calls).format(random.choice(heads), random.choice(heads))
        entered = array_form.for_array(in_calc(typed), FUNCTIONS, set().__contains__)
        assert array_form.as_typed("{" + entered + "}") == in_calc(typed)
        assert codes(calculate(syntax.to_xlsx(entered))) == codes(calculate(typed)), typed


def codes(result):
    return list(map(codes, result)) if isinstance(result, list) else getattr(result, "code", result)


def test_an_edit_of_one_copy_of_a_call_is_the_edit_of_all():
    before = array_form.for_array(in_calc('=HYDRO_LIST("units")'), FUNCTIONS, bool)
    assert array_form.as_typed(before.replace("units", "manning", 1), before) == in_calc('=HYDRO_LIST("manning")')
