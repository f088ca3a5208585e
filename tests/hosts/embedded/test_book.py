import io
from datetime import datetime

import openpyxl
import pytest

from tests.support.books import build, edited, notch_flow, parts_of, sheet_of, with_links
from xlhydro.formulas import check
from xlhydro.hosts.embedded import calculate_book
from xlhydro.problems import UserError

FLOW = pytest.approx(notch_flow(0.2))


def reasons(book):
    return {failure.cell: failure.error.why for failure in book.failures}


def stored(data, sheet="S"):
    return openpyxl.load_workbook(io.BytesIO(data), data_only=True)[sheet]


def test_blank_and_omitted_arguments_take_their_defaults():
    book = calculate_book(
        sheet_of({"A1": 0.2, "B1": "=VNOTCH_Q(A1,A2,0.6)", "B2": "=VNOTCH_Q(A1,,0.6)", "B3": "=VNOTCH_Q(A2)"})
    )
    assert book["B1:B2"] == [[FLOW], [FLOW]]
    assert reasons(book) == {"B3": check("VNOTCH_Q", [None])}


def test_a_fixed_array_fills_its_cells_and_feeds_others():
    cells = {"A1": "=SUM(C1:C2)", "B1": 0.2, "B2": 0.1, "C1:C4": "=VNOTCH_Q(B1:B3,90,0.6)", "D1:E2": "=C1"}
    book = calculate_book(sheet_of(cells))
    assert book["A1"] == pytest.approx(notch_flow(0.2) + notch_flow(0.1))
    assert (book["C3"], book["C4"].code, book["D1:E2"]) == ("", "#N/A", [[FLOW, FLOW]] * 2)
    assert list(reasons(book)) == ["C4"]


def test_an_ordinary_formula_takes_the_cell_in_line_and_never_spills():
    cells = {
        "A1": 1,
        "A2": 2,
        "B2": "=Column*10",
        "B5": "=A1:A2",
        "C1": "=VNOTCH_Q({0.2;0.1},90,0.6)",
        "D2": "=ROWS(D$1:D2)",
    }
    book = calculate_book(sheet_of(cells, {"Column": "=S!$A$1:$A$2"}))
    assert (book["B2"], book["B5"].code, book["C1:C2"], book["D2"]) == (20, "#VALUE!", [[FLOW], [None]], 2)


def test_spills_grow_shrink_and_are_blocked():
    data = sheet_of({"A1": 3, "B1#": "=SEQUENCE(A1)", "C1#": "=B1#*2", "D1": "=SUM(C:C)", "B6": "in the way"})
    data = edited(data, "B1#", "_xlfn.ANCHORARRAY(B1)")
    grown = calculate_book(data).to_bytes()
    assert [cell.value for cell in stored(grown)["C"]][:4] == [2, 4, 6, None]
    assert b'ref="C1:C3"' in parts_of(grown)["xl/worksheets/sheet1.xml"]
    shrunk = stored(calculate_book(grown, {"A1": 2}).to_bytes())
    assert (shrunk["D1"].value, shrunk["C3"].value, shrunk["A1"].value) == (6, None, 2)
    blocked = calculate_book(grown, {"A1": 9})
    assert (blocked["B1"].code, blocked["B6"]) == ("#SPILL!", "in the way")
    assert "free" in reasons(blocked)["B1"]


def test_shared_formulas_are_filled():
    data = sheet_of({"A1": 0.1, "A2": 0.2, "B1": "=1", "B2": "=2"})
    data = edited(data, "<f>1</f>", '<f t="shared" ref="B1:B2" si="0">[1]!VNOTCH_Q(A1,90,0.6)</f>')
    assert calculate_book(edited(data, "<f>2</f>", '<f t="shared" si="0"/>'))["B2"] == FLOW


def test_names_tables_and_awkward_sheets():
    def fill(workbook):
        main, other = workbook.add_worksheet("S"), workbook.add_worksheet("Bob's 1 & é!")
        other.write_column("A1", [0.2, 0.6])
        workbook.define_name("Head", "='Bob''s 1 & é!'!$A$1")
        workbook.define_name("Coefficient", "=9")
        workbook.define_name("S!Coefficient", "='Bob''s 1 & é!'!$A$2")
        workbook.define_name("Result", "=VNOTCH_Q(head,90,Coefficient)")
        main.write("A1", "=Result")
        columns = [{"header": "Head [m]"}, {"header": "Q", "formula": "=VNOTCH_Q(Runs[@h],90,0.6)"}]
        main.add_table("C1:D3", {"name": "Runs", "columns": [{"header": "h"}, columns[1]], "data": [[0.1], [0.2]]})
        main.write("A2", "=MAX(Runs[Q])")

    book = calculate_book(build(fill))
    assert (book["A1:A2"], book["D3"], book["Coefficient"], book.failures) == ([[FLOW], [FLOW]], FLOW, 0.6, [])


@pytest.mark.parametrize("from_1904", [False, True])
def test_a_date_is_a_number_to_built_ins_and_a_date_to_ours(from_1904):
    def fill(workbook):
        sheet = workbook.add_worksheet("S")
        sheet.write_row("A1", [datetime(2024, 3, 1), "=YEAR(A1)", "=VNOTCH_Q(A1)", '=TEXT(A1,"yyyy-mm-dd")'])

    book = calculate_book(build(fill, default_date_format="d mmm yy", date_1904=from_1904))
    assert (book["B1"], book["D1"]) == (2024, "2024-03-01")
    assert "date" in reasons(book)["C1"]


def test_why_reads_the_cell_it_asks_about():
    cells = {"A1": "=HYDRO_WHY(C2)", "A2": "=HYDRO_WHY(C1)", "A3": "=HYDRO_WHY(D1)", "A4": "=HYDRO_WHY(B1)"}
    cells |= {"A5": '=IF(HYDRO_WHY(E1)="OK",1,2)', "B1": 0.2, "B2": "x", "C1:C2": "=VNOTCH_Q(B1:B2)", "D1": "=C2*2"}
    data = sheet_of(cells | {"E1": "=VNOTCH_Q(OFFSET(B2,-1,0),90,6)"})
    book = calculate_book(data)
    assert book["A1:A2"] == [[check("VNOTCH_Q", ["x"])], ["OK"]]
    assert ("comes from C2" in book["A3"], book["A4"], book["A5"]) == (True, "OK", 2)
    assert calculate_book(data, {"B2": 0.1})["A1:A3"] == [["OK"]] * 3


def test_a_long_chain_of_failures_names_its_origin():
    cells = {f"A{row}": f"=A{row + 1}+1" for row in range(1, 1500)} | {"A1500": '=VNOTCH_Q("x")'}
    failures = calculate_book(sheet_of(cells)).failures
    why = check("VNOTCH_Q", ["x"])
    assert [(f.place, f.error.why) for f in failures[:2]] == [("S!A1500", why), ("S!A1", f"from S!A1500: {why}")]


def test_circular_references_fail_unless_the_workbook_iterates():
    data = sheet_of({"A1": "=COS(A2)", "A2": "=A1", "B1": "=B1+1", "C1": "=HYDRO_WHY(C1)", "D1": 5, "D2": "=D1"})
    book = calculate_book(data)
    assert {cell for cell, why in reasons(book).items() if "circular" in why} == {"A1", "A2", "B1", "C1"}
    assert book["D2"] == 5
    book = calculate_book(edited(data, "<calcPr ", '<calcPr iterate="1" iterateDelta="1e-9" ', "xl/workbook.xml"))
    assert book["A1"] == pytest.approx(0.7390851332)  # the fixed point of the cosine
    assert "did not settle" in book.failures[0].error.why


def test_a_deliberate_gap_is_no_failure_but_one_on_a_hidden_sheet_is():
    def fill(workbook):
        main, hidden = workbook.add_worksheet("S"), workbook.add_worksheet("H")
        main.write_column("A1", ['=IF(B1="",NA(),B1)', "=A1*2", "=MATCH(1,{2},0)"])
        hidden.write_array_formula("A1:A2", '=DARCY_HL(0.2,0.2,500,{"cast iron";"cheese"})')
        hidden.hide()

    assert [failure.place for failure in calculate_book(build(fill)).failures] == ["S!A3", "H!A2"]


def test_what_cannot_be_calculated_is_reported_even_when_hidden():
    data = sheet_of(
        {"A1": "=[2]Other!A1*2", "A2": "=A1+1", "A3": "=IFERROR(DARCY_LH(1),0)", "A4": "=Nowhere", "A5": "=1+"}
    )
    assert calculate_book(data)["A2"].code == "#NAME?"  # XlsxWriter's stored 0 is no result
    data = edited(data, ' fullCalcOnLoad="1"', "", "xl/workbook.xml")
    book = calculate_book(edited(data, "*2</f><v>0<", "*2</f><v>41<"))
    said = reasons(book)
    assert book["A2"] == 42
    assert ("another workbook" in said["A1"], "DARCY_HL" in said["A3"]) == (True, True)
    assert ("no name Nowhere" in said["A4"], "cannot be read" in said["A5"]) == (True, True)


def test_inputs_replace_constants_only():
    data = sheet_of({"A1": 1, "A2": 2, "A3": 4, "B1": "=SUM(Heads)"}, {"Heads": "=S!$A$1:$A$9"})
    assert calculate_book(data, {"Heads": [[10], [20]]})["B1"] == 30
    assert calculate_book(data, {"S!A2": [[None], [8], [16]]})["B1"] == 25
    for reference in ("B1", "Nowhere", "Other!A1"):
        with pytest.raises(UserError, match=reference):
            calculate_book(data, {reference: 1})


def test_a_copy_differs_only_in_stored_values():
    def fill(workbook):
        sheet = workbook.add_worksheet("S")
        sheet.write("A1", "=VNOTCH_Q(0.2,90,0.6)", workbook.add_format({"bold": True}))
        sheet.write_column("A2", ['=" <a>&"&CHAR(1)', "=1<2", "=1/0", "=1+1"])
        sheet.data_validation("B1", {"validate": "list", "source": ["SI", "US"]})
        chart = workbook.add_chart({"type": "line"})
        chart.add_series({"values": "=S!$A$1:$A$1"})
        sheet.insert_chart("D1", chart)

    data = build(fill)
    copy = calculate_book(data).to_bytes()
    before, after = parts_of(data), parts_of(copy)
    old, new = (parts.pop("xl/worksheets/sheet1.xml") for parts in (before, after))
    assert before == after
    assert old.partition(b"</sheetData>")[2] == new.partition(b"</sheetData>")[2]
    assert [cell.value for cell in stored(copy)["A"]] == [FLOW, " <a>&_x0001_", True, "#DIV/0!", 2]
    formulas = openpyxl.load_workbook(io.BytesIO(copy))["S"]
    assert (formulas["A1"].value, formulas["A1"].font.b) == ("=VNOTCH_Q(0.2,90,0.6)", True)
    assert calculate_book(copy).to_bytes() == copy


def test_an_openpyxl_array_has_no_cells_to_patch():
    workbook, file = openpyxl.Workbook(), io.BytesIO()
    workbook.active["B2"] = openpyxl.worksheet.formula.ArrayFormula("B2:C3", "={1,2;3,4}")
    workbook.active["A5"] = "last"
    workbook.save(file)
    sheet = stored(calculate_book(file.getvalue()).to_bytes(), "Sheet")
    assert list(sheet.values)[1:] == [(None, 1, 2), (None, 3, 4), (None,) * 3, ("last", None, None)]


def test_cells_need_no_address_and_tags_may_have_a_prefix():
    main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
    sheet = f'<x:worksheet xmlns:x="{main}"><x:sheetData><x:row><x:c><x:v>2</x:v></x:c><x:c><x:f>A1*3</x:f></x:c>'
    data = sheet_of({})
    whole = parts_of(data)["xl/worksheets/sheet1.xml"].decode()
    copy = calculate_book(edited(data, whole, sheet + "</x:row></x:sheetData></x:worksheet>")).to_bytes()
    assert stored(copy)["B1"].value == 6


def test_indirect_and_offset_find_fresh_values_on_the_right_sheet():
    cells = {"A1:A2": '=INDIRECT("D1:D2")*2', "B1": '=INDIRECT("Head")', "B2": "=SUM(OFFSET(C1,0,1,2,1))"}
    book = calculate_book(sheet_of(cells | {"D1:D2": "=E1*{1;2}", "E1": "=E2+1", "E2": 2}, {"Head": "=S!$D$2"}))
    assert book["A1:B2"] == [[6, 6], [12, 9]]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ('=A{0}*$A$2+Third+LEN("A{0}")', [8, 10, 14, 22]),
        ("=SUM(A$1:A{0})", [1, 3, 7, 15]),
        ("=SUMPRODUCT(SQRT(A$1:A{0}^2))", [1, 3, 7, 15]),
        ("=ROW()+ROWS(A$1:A{0})+ROW(A{0})", [3, 6, 9, 12]),
        ("=All+$A$1:$A$4", [2, 4, 8, 16]),
        ("=Beside", [1, 2, 4, 8]),
        ("=SUM(A:A,A{0}:A{0})", [16, 17, 19, 23]),
    ],
)
def test_a_formula_filled_down_follows_its_row(formula, expected):
    cells = {f"A{row}": 2 ** (row - 1) for row in range(1, 5)} | {f"B{row}": formula.format(row) for row in range(1, 5)}
    book = calculate_book(sheet_of(cells, {"Third": "=S!$A$3", "All": "=S!$A$1:$A$4", "Beside": "=S!$A1"}))
    assert [row[0] for row in book["B1:B4"]] == expected


def test_another_addins_function_of_the_same_name_is_not_answered_by_ours():
    call = "VNOTCH_Q(0.2,90,0.6)"
    cells = {"A1": f"=[2]!{call}", "A2": f"=[1]!{call}", "A3": "=theirs", "A4": f"='C:\\not xlhydro.xlam'!{call}"}
    content = sheet_of(cells | {"B1": '="[1]!VNOTCH_Q("'}, {"theirs": f"=[1]!{call}"})
    book = calculate_book(with_links(content, "2 Weirs.xlam", "xlhydro.xlam"))
    assert (book["A1"], book["B1"]) == (pytest.approx(notch_flow(0.2)), "[1]!VNOTCH_Q(")
    assert [(failure.cell, "is not available here" in failure.error.why) for failure in book.failures] == [
        (cell, True) for cell in ("A2", "A3", "A4")
    ]


def test_each_function_of_excel_is_calculated_or_known_to_be_lacking():
    from xlhydro.hosts.embedded.builtins import LACKING, is_builtin

    assert {name for name in openpyxl.utils.FORMULAE if not is_builtin(name)} == LACKING & openpyxl.utils.FORMULAE


def test_why_sees_an_error_through_indirect():
    cells = {"A1": '=INDIRECT(PIPE_VELOCITY(1,"x"))', "A2": "=INDIRECT(A1)", "B1": "=HYDRO_WHY(A1)"}
    book = calculate_book(sheet_of(cells | {"B2": "=HYDRO_WHY(A2)"}))
    assert book["B1"].startswith("diameter") and "comes from A1" in book["B2"]
