import pytest

from xlhydro.xlsx.addresses import Area, references, rewritten


@pytest.mark.parametrize(
    ("formula", "found"),
    [
        ("SUM(A1,$B$2:C$3)*1E5+2.5E-3", ["SUM(", "A1", "$B$2:C$3"]),
        ('\'It\'\'s A1\'!B2&"C3 ""D4"""', ["'It''s A1'!B2"]),
        ("Pipes!A:C+Pipes!$2:$3+Pipes!A1:Pipes!B2", ["Pipes!A:C", "Pipes!$2:$3", "Pipes!A1:Pipes!B2"]),
        ("[1]Pipes!A1+'[1]Grade line'!A1+[1]!flow", ["[1]Pipes!A1", "'[1]Grade line'!A1", "[1]!flow"]),
        ("LOG10(flow)+_xlpm.flow+q100a+Débit", ["LOG10(", "flow", "_xlpm.flow", "q100a", "Débit"]),
        ("costs[[#This Row],[A1]]+costs[flow]", ["costs[[#This Row],[A1]]", "costs[flow]"]),
        ("Pipes!#REF!+'flow A1'!#REF!+#N/A+#DIV/0!", []),
        ("First:Last!A1+A1:INDEX(B2,1)", ["First:Last!A1", "A1", "INDEX(", "B2"]),
        ("SUM(A1:Pipes!B2)+'Q1:Q4'!A1", ["SUM(", "A1", "Pipes!B2", "'Q1:Q4'!A1"]),
    ],
)
def test_finds_each_reference_and_nothing_else(formula, found):
    assert [reference.text for reference in references(formula)] == found
    assert rewritten(formula, lambda reference: None) == formula


@pytest.mark.parametrize(
    ("written", "moved"),
    [("$A1", "$C5"), ("S!A$1:$B2", "C$5:$AA9"), ("A:$B", "C:$AA"), ("1:$2", "5:$9"), ("S!A1:S!B2", "C5:AA9")],
)
def test_a_moved_reference_keeps_its_dollar_signs(written, moved):
    assert rewritten(written, lambda reference: reference.at(Area("It's", 5, 3, 9, 27))) == f"'It''s'!{moved}"
