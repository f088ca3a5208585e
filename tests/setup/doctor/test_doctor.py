import os
import subprocess
import sys
from functools import partial

import pytest

from tests.support.calc import Calc
from xlhydro import __version__
from xlhydro.cli import main
from xlhydro.hosts.calc import package
from xlhydro.setup import calc_extension, doctor, programs
from xlhydro.setup.calc_extension import PROFILE_VARIABLE, Office
from xlhydro.setup.doctor.calc import judge


@pytest.mark.calc
def test_in_real_calc(calc_present, monkeypatch, capsys):
    def said(status):
        found, printed = main(["doctor"]), capsys.readouterr().out
        assert found == status, printed
        return printed

    with Calc() as calc:
        run = calc.xlhydro("doctor")
        assert run.returncode == 0 and "gave the right answer in Calc" in run.stdout, run.stdout + run.stderr

        # Python has passed its trial, and from here on only Calc changes.
        monkeypatch.setattr(doctor, "calculation_fault", lambda python: None)
        monkeypatch.setenv(PROFILE_VARIABLE, str(calc.office.profile))
        monkeypatch.setenv("PATH", os.defpath)
        with calc.open():
            assert "LibreOffice is open" in said(0)
        calc.stop()

        monkeypatch.setattr(package, "write_extension", partial(package.write_extension, python="/moved/python"))
        calc_extension.install()
        assert "/moved/python" in said(1)

        calc_extension.uninstall()
        assert "#NAME?\n         Fix: run `xlhydro install calc`." in said(1)


@pytest.mark.calc
def test_another_python_on_the_path_is_not_taken_for_a_broken_install(calc_present, tmp_path):
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path], check=True)
    with Calc(environment={"PATH": f"{tmp_path / 'bin'}{os.pathsep}{os.defpath}"}) as calc:
        if not calc.office.borrows_python:
            pytest.skip("this LibreOffice has a Python of its own")
        printed = calc.xlhydro("doctor").stdout
    assert "gave the right answer in Calc" in printed
    assert f"WARNING  LibreOffice: {tmp_path / 'bin' / 'python3'} comes first" in printed


@pytest.mark.parametrize(
    ("answers", "cause"),
    [
        ([], "did not calculate"),
        (["1225", "#N/A", "0.0.1", "OK"], "another copy"),
        (["1226", "#N/A", __version__, "OK"], "gave 1226"),
    ],
)
def test_answers_that_are_faults(answers, cause):
    assert judge(answers).state == "FAULT"
    assert cause in judge(answers).detail


def test_calc_without_python(monkeypatch, tmp_path):
    monkeypatch.setattr(calc_extension, "find_office", lambda: Office(tmp_path, tmp_path))
    (finding,) = doctor.calc.examine()
    assert finding.state == "FAULT"
    assert "python3-uno" in finding.fix


def test_no_spreadsheet(monkeypatch, capsys):
    monkeypatch.setattr(programs, "present", list)
    assert main(["doctor"]) == 1
    printed = capsys.readouterr().out
    assert "OK       Test calculation" in printed
    assert "Fix: install LibreOffice" in printed
