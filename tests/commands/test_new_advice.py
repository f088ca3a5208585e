"""The advice in a refusal works when it is followed: every option that it names, and every answer in its dialog."""

import re
import shlex

import pytest

from xlhydro.cli import main, new
from xlhydro.commands.intake import read_data
from xlhydro.importers.hints import Hints, Question
from xlhydro.workbooks.templates import find_template

PIPES = "From,To,Length (m)"
# The template, the file, and for each piece of advice in turn a number that the first row then holds.
FILES = {
    "unknown headers": ("pump-system", "Débit,HMT\n5,30\n9,20\n", [30]),
    "no headers": ("channel-design", "0,5\n4,1\n9,5\n", [5]),
    "clock times under an unknown header": ("detention-pond", "Zeit,Q\n00:15,3\n00:30,4\n", [15]),
    "two lengths": ("storm-sewer", "From,To,Pipe length (m),Pipe Length (m)\nA,B,51,60\n", [51, 60]),
    "two rims": ("storm-sewer", f"{PIPES},US Rim (m),US Ground (m)\nA,B,50,21,22\n", [21, 22]),
    "a bare slope": ("storm-sewer", f"{PIPES},Slope\nA,B,50,0.8\n", [0.8, 80, 125, 0.08]),
    "a bare roughness": ("storm-sewer", f"{PIPES},Roughness\nA,B,50,0.013\n", [0.013, 0.013, 50]),
    "an unknown unit at one end": (
        "storm-sewer",
        f"{PIPES},Invert (Start) (m TBM),IL (Stop) (m)\nA,B,50,9,8\n",
        [9, 8],
    ),
    "a bare time": ("detention-pond", "Time,Flow (L/s)\n5,3\n10,4\n", [5]),
    "a bare storage": ("detention-pond", "Stage (m),Volume\n1,7\n2,40\n", [7, 1]),
    "two curves": ("pump-system", "Pump,Q,H\nP 1,0,30\nP 1,5,20\nP 2,0,44\nP 2,5,31\n", [30, 44, 30]),
    "two stations": (
        "weir-calibration",
        "LocationIdentifier,MeasurementStartDateTime,Stage (m),Discharge,DischargeUnits\n"
        "Ford,2021-03-10,1.5,3,l/s\nMill,2021-03-11,2.5,4,l/s\n",
        [1.5, 2.5],
    ),
    "station or offset": ("channel-design", "Station,Offset,Z\n1,-4,5\n2,0,1\n3,4,5\n", [1, -4]),
    "stations or coordinates": ("pipeline-profile", "Chainage,X,Y,Z\n7,0,0,5\n907,30,40,4\n1500,60,80,3\n", [7, 0]),
    "degrees or metres": ("pipeline-profile", "X,Y,Z\n10.01,50.01,5\n10.03,50.03,4\n", [5, 5]),
    "a decimal mark": ("pump-system", "Q;H\n2;1.250\n", [1.25, 1250]),
    "a date": ("weir-calibration", "Date,Stage\n01/02/2024,3\n", [3, 3]),
}


class Filled(Exception):
    """It ends the command once the tables have been read, as laying out a workbook is slow."""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Gives the refusal, or else the numbers in the first row of each table."""

    def filled(template, intake, rows):
        raise Filled([cell for table in (intake.rows, *intake.other_tables.values()) for cell in table[0]])

    def run(template, *options):
        with pytest.raises((Filled, SystemExit)) as end:
            raise SystemExit(main(["new", template, *options]))
        return end.value.args[0] if end.type is Filled else capsys.readouterr().err.strip()

    monkeypatch.setattr(new, "filled", filled)
    monkeypatch.chdir(tmp_path)
    return run


def options_in(refusal):
    """Each alternative that the advice offers, as it would be typed."""
    option = ""
    for part in re.split(r",? or |, ", refusal.rpartition("; ")[2]):
        if typed := re.search(r'--\w.*?(?= if |$)|^".*"|^\w+$', part):
            words = shlex.split(typed[0])
            option = words[0] if words[0].startswith("--") else option
            if option:
                yield words if words[0] == option else [option, *words]


@pytest.mark.parametrize("kind", FILES)
def test_each_option_in_a_refusal_settles_it(run, tmp_path, kind):
    template, text, numbers = FILES[kind]
    (tmp_path / "mine.csv").write_text(text, "utf-8")
    refusal = run(template, "--data", "mine.csv")
    for options, number in zip(options_in(refusal), numbers, strict=True):
        result = run(template, "--data", "mine.csv", *options)
        assert isinstance(result, list) and number in result, (refusal, options)


@pytest.mark.parametrize("kind", FILES)
def test_each_answer_in_a_dialog_leads_on_to_a_table(tmp_path, kind):
    template, text, numbers = FILES[kind]
    (tmp_path / "mine.csv").write_text(text, "utf-8")

    def attempt(hints):
        return read_data(tmp_path / "mine.csv", find_template(template), "si", hints)

    start = Hints(ask_units=True, table="inflow" if "Zeit" in text else None)
    with pytest.raises(Question) as first:
        attempt(start)
    seen = []
    for answer in first.value.choices.values():
        hints, intake = start.answered(answer), None
        while intake is None:
            try:
                intake = attempt(hints)
            except Question as question:
                before, hints = hints, hints.answered(next(iter(question.choices.values())))
                assert hints != before, question
        seen += [cell for table in (intake.rows, *intake.other_tables.values()) for cell in table[0]]
    assert numbers[0] in seen


def test_advice_about_a_second_file_says_where_its_option_goes(run, tmp_path):
    (tmp_path / "pipes.csv").write_text(f"{PIPES}\nA,B,50\n")
    (tmp_path / "my pits.csv").write_text("Pit,Rim (m),Area\nA,21,5000\n")
    files = ("--data", "pipes.csv", "--data", "my pits.csv")
    assert run("storm-sewer", *files).endswith('after --for "my pits.csv"')
    assert 0.5 in run("storm-sewer", *files, "--for", "my pits.csv", "--data-units", "area=m2")
    assert "is not a file that --data names" in run("storm-sewer", *files, "--for", "pits.csv")
