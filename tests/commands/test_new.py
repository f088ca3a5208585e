"""`xlhydro new`, on the sample template."""

import openpyxl
import pytest

from tests.support.sample_template import TEMPLATE
from tests.support.workbooks import built, column
from xlhydro.cli import main
from xlhydro.hosts.embedded import calculate_book
from xlhydro.workbooks import templates

pytestmark = pytest.mark.filterwarnings("ignore:Print area cannot be set")


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(templates, "template_names", lambda: ["sample"])


@pytest.fixture
def new(monkeypatch, capsys):
    monkeypatch.setattr(templates, "find_template", lambda name: TEMPLATE)

    def new(*arguments):
        return main(["new", *arguments]), *capsys.readouterr()

    return new


def test_lists_the_templates(new):
    status, said, _ = new()
    assert status == 0 and f"sample  {TEMPLATE.summary}" in said


def test_suggests_the_nearest_name(capsys):
    assert main(["new", "smaple"]) == 2
    assert "did you mean sample?" in capsys.readouterr().err


def test_makes_the_edition_asked_for(new, tmp_path):
    assert new("sample", "job 1.2", "--units", "US")[0] == 0
    assert (tmp_path / "job 1.2.xlsx").read_bytes() == built(TEMPLATE, "us")


def test_copies_a_shipped_file_unless_more_rows_are_wanted(new, tmp_path, monkeypatch):
    monkeypatch.setattr("xlhydro.shipped.CHECKOUT_FOLDER", tmp_path)
    (tmp_path / "sample-si.xlsx").write_bytes(b"as shipped")
    new("sample", "a.xlsx")
    new("sample", "b.xlsx", "--rows", "2500")
    assert (tmp_path / "a.xlsx").read_bytes() == b"as shipped"
    assert len(calculate_book("b.xlsx")["runs_head"]) == 2500


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "sample.xlsx already exists"),
        (["survey.csv"], "say --data survey.csv"),
        (["nowhere/a.xlsx"], "no folder nowhere"),
        (["a.xlsx", "--data", "absent.csv"], "no such file"),
        (["a.xlsx", "--decimal", "comma"], "name it with --data"),
        (["a.xlsx", "--data", "x.csv", "--column", "depth=2"], "use date, head, flow or label"),
        (["a.xlsx", "--rows", "-1"], "--rows must be"),
    ],
)
def test_refuses_and_leaves_all_as_it_was(new, tmp_path, arguments, cause):
    (tmp_path / "sample.xlsx").write_text("mine")
    status, _, error = new("sample", *arguments)
    assert status == 2 and cause in error and error.count("\n") == 1
    assert [file.read_text() for file in tmp_path.iterdir()] == ["mine"]


def test_their_rows_replace_the_example_and_their_text_stays_text(new, tmp_path):
    labels = ["=A1", "+1+1", "@SUM(A1)", "{=A1}", "<r><t>x</t></r>", "http://example.org", "#N/A", "_x0041_", "007"]
    (tmp_path / "a.csv").write_text("h,q,name\n" + "".join(f"0.2,0.024,{label}\n" for label in labels))
    status, said, _ = new("sample", "--data", "a.csv")
    book = calculate_book("sample.xlsx")
    assert status == 0 and column(book, "runs_label") == labels
    assert (book["project"], book["size"], book["runs_rows"]) == (None, 60, len(labels))
    assert "example's values, so set your own:\n  Notch: Structure" in said
    assert {cell.data_type for cell in openpyxl.load_workbook("sample.xlsx")["Runs"]["D"][5:14]} == {"s"}


def test_a_long_file_extends_the_table_and_shows_progress(new, tmp_path):
    (tmp_path / "a.csv").write_text("h,q\n" + "0.1,0.004\n" * 5_200 + "0.2,0.024\n")
    status, _, progress = new("sample", "--data", "a.csv")
    cds = column(calculate_book("sample.xlsx"), "runs_cd")
    assert status == 0 and "Step 2 of 2" in progress
    assert len(cds) == 5_201 and cds[-1] == pytest.approx(0.024 / (8 / 15 * (19.6133 / 3) ** 0.5 * 0.2**2.5))


def test_more_rows_than_can_be_calculated_are_refused_before_the_work(new, monkeypatch):
    monkeypatch.setattr("xlhydro.workbooks.kit.build.MAX_ARRAY_CELLS", 4_000)
    status, _, error = new("sample", "--rows", "9000")
    assert (status, error) == (
        2,
        "xlhydro: that is more rows than sample can calculate; keep to 3,000 in one workbook\n",
    )
    assert new("sample", "--rows", "3000")[0] == 0


def test_two_spellings_of_a_file_give_the_same_workbook(new, tmp_path):
    (tmp_path / "a.csv").write_text("date,h,q\n2024-03-15,0.25,0.04\n")
    (tmp_path / "b.txt").write_text("Weir 3\n\nQ (L/s);Date;Stage [cm]\n40,0;15.03.2024;25\n", encoding="utf-16")
    new("sample", "a.xlsx", "--data", "a.csv")
    new("sample", "b.xlsx", "--data", "b.txt")
    first, second = (calculate_book(name).values for name in ("a.xlsx", "b.xlsx"))
    assert "converted from cm to m" in str(second.pop("Data source")) and first.pop("Data source")
    assert first == second
