"""Installing into real Calc, each test on a profile of its own."""

import os
import shutil
import site
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

import xlhydro
from tests.support.calc import Calc, uno_python
from xlhydro.cells.values import CellError
from xlhydro.hosts.calc import package
from xlhydro.problems import UserError
from xlhydro.setup import calc_extension
from xlhydro.setup.calc_extension import PROFILE_VARIABLE, Office

DEPTH = "=NORMAL_DEPTH(10,0.014,0.0004,4,2)"
# The root of Manning's equation for that trapezoid.
EXPECTED = [pytest.approx(1.22514, rel=1e-5)]


@pytest.mark.calc
def test_install_again_fail_and_uninstall(calc_present, monkeypatch):
    with Calc() as calc:
        assert calc.xlhydro("install", "calc").returncode == 0
        assert calc.results([DEPTH]) == EXPECTED
        refused = calc.xlhydro("install", "calc")
        assert refused.returncode == 2
        assert "LibreOffice is open" in refused.stderr
        calc.stop()

        monkeypatch.setenv(PROFILE_VARIABLE, str(calc.office.profile))
        monkeypatch.setattr(package, "write_extension", lambda path, *content: path.write_bytes(b"not a zip file"))
        with pytest.raises(UserError, match="could not add"):
            calc_extension.install()
        assert calc.results([DEPTH]) == EXPECTED
        calc.stop()

        assert "Removed" in calc.xlhydro("uninstall", "calc").stdout
        assert "not installed" in calc.xlhydro("uninstall", "calc").stdout
        assert calc.results([DEPTH]) == [CellError("#NAME?")]


def link_or_copy(source, target):
    try:
        os.link(source, target)
    except OSError:
        shutil.copy2(source, target)


@pytest.fixture
def readable_python():
    """A copy of this environment that any user can run, on the system's Python."""
    system = uno_python()
    same = f"import sys; sys.exit(sys.version_info[:2] != {sys.version_info[:2]})"
    with tempfile.TemporaryDirectory(prefix="xlhydro env ") as folder:
        Path(folder).chmod(0o755)
        if subprocess.run([system, "-c", same], timeout=60).returncode:
            shutil.copytree(sys.base_prefix, Path(folder, "base"), ignore=shutil.ignore_patterns("site-packages"))
            system = Path(folder, "base", "bin", "python3")
        subprocess.run([system, "-m", "venv", "--without-pip", Path(folder, "env")], check=True, timeout=120)
        packages = next(Path(folder, "env").glob("lib/python*/site-packages"))
        ignore = shutil.ignore_patterns("*.pth", "tests", "mypy*", "pandas", "matplotlib", "wntr")
        shutil.copytree(
            site.getsitepackages()[0], packages, dirs_exist_ok=True, ignore=ignore, copy_function=link_or_copy
        )
        shutil.copytree(Path(xlhydro.__file__).parent, packages / "xlhydro", dirs_exist_ok=True)
        yield Path(folder, "env", "bin", "python")


@pytest.mark.calc
def test_as_an_ordinary_user(calc_present, readable_python):
    """In the usual profile, and with xlhydro's environment activated, as after following the README."""
    import pwd

    user = pwd.getpwnam("nobody") if os.geteuid() == 0 else None
    if user:
        for packages in readable_python.parents[1].glob("lib/python*/site-packages"):
            for folder in (packages, *packages.parents[:2]):
                os.chown(folder, user.pw_uid, user.pw_gid)
    environment = {PROFILE_VARIABLE: "", "PATH": f"{readable_python.parent}{os.pathsep}{os.defpath}"}
    with Calc(readable_python, user, environment) as calc:
        assert calc.results([DEPTH]) == EXPECTED
        (worker,) = calc.worker_ids()
        assert Path(f"/proc/{worker}").stat().st_uid != 0


@pytest.mark.calc
def test_a_decimal_comma_locale(calc_present):
    with Calc() as calc:
        calc.ask("set_locale", "de-DE")
        calc.stop()
        with calc.open() as book:
            book.type("A1", "0,014")
            book.type("A2", "0,5")
            book.type("B1", '=NORMAL_DEPTH(10;A1;0,0004;"4 m";2)')
            book.type("B2", "=DARCY_HL(0,1;A2;100;A3)")
            book.type("B3", "=HYDRO_WHY(B2)")
            assert [book["B1"], book["B2"]] == [*EXPECTED, CellError("#VALUE!")]
            assert "roughness is blank" in book["B3"]


def test_without_libreoffice(monkeypatch):
    monkeypatch.setattr(calc_extension, "find_office", lambda: None)
    assert not calc_extension.is_present()
    with pytest.raises(UserError, match="not found"):
        calc_extension.install()


def test_without_python_support(monkeypatch, tmp_path):
    monkeypatch.setattr(calc_extension, "find_office", lambda: Office(tmp_path, tmp_path))
    with pytest.raises(UserError, match="python3-uno"):
        calc_extension.install()
