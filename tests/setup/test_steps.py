"""The installer on a Windows user's folders. The add-in is really written; pip and Excel are stood in for."""

import os
import shutil
import subprocess
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import pytest

from tests.support.windows import windows_machine
from xlhydro import formulas
from xlhydro.problems import UserError
from xlhydro.setup import excel_addin as excel
from xlhydro.setup import programs, steps
from xlhydro.setup.doctor.excel import examine
from xlhydro.setup.environment import Environment
from xlhydro.setup.places import Places

ROOT = Path(__file__).parents[2]
LAUNCHERS = {"Check xlhydro.cmd", "Repair xlhydro.cmd", "Uninstall xlhydro.cmd", "Command prompt.cmd"}


class Pc:
    def __init__(self, folder, monkeypatch):
        self.user = folder / "Zoë O'Neil & Co"
        self.source = folder / "download"
        self.documents = self.user / "OneDrive - Société" / "Dokumente"
        self.documents.mkdir(parents=True)
        self.folder = self.documents / "xlhydro"
        self.places = Places("win32", {"USERPROFILE": str(self.user)})
        self.addin = self.user / "AppData/Roaming/Microsoft/Excel/XLSTART/xlhydro.xlam"
        self.present, self.open, self.refusing, self.in_calc = ["excel"], set(), set(), None
        shutil.copytree(ROOT / "install", self.source / "install")
        for name in ("pyproject.toml", "README.md", "LICENSE", "xlhydro/__init__.py"):
            self.ship(name, "")
        for name in ("self-test", "canal", "weir"):
            self.ship(f"templates/{name}.xlsx", f"{name} 1")

        few = {"NORMAL_DEPTH": formulas.catalogue()["NORMAL_DEPTH"]}
        monkeypatch.setattr(formulas, "catalogue", lambda: few)
        monkeypatch.setattr(programs, "present", lambda: self.present)
        monkeypatch.setattr(programs, "installer", self._installer)
        monkeypatch.setattr(Environment, "build", lambda new, source, uv: self._machine(new.folder))
        monkeypatch.setattr(Environment, "fault", lambda new: None)
        monkeypatch.setattr(Environment, "connect", lambda new, host: self._connect(new, host))
        monkeypatch.setattr(Environment, "documents", lambda new: self.documents)
        monkeypatch.setattr(Environment, "doctor", lambda new: 0)

    def ship(self, name, text):
        (self.source / name).parent.mkdir(exist_ok=True)
        (self.source / name).write_text(text)

    def install(self):
        return steps.install(self.source, self.places)

    def excel_runs_on(self, number):
        folder = self.places.environment(number)
        return folder.is_dir() and {each.state for each in examine(self._machine(folder), lambda key: {})} == {"OK"}

    def templates(self):
        return {path.stem: path.read_text() for path in self.folder.glob("*.xlsx")}

    def files(self):
        return {path: path.read_bytes() for path in self.user.rglob("*") if path.is_file()}

    def _machine(self, environment):
        return windows_machine(self.user, environment)

    def _connect(self, new, host):
        if host in self.refusing:
            raise UserError(f"{host} refused")
        if host == "excel":
            excel.install(self._machine(new.folder))
        else:
            self.in_calc = new.number

    def _installer(self, host):
        machine = excel.Machine(self.user / "AppData/Roaming", self.user / "AppData/Local", Path(), Path())
        return SimpleNamespace(
            is_open=lambda: host in self.open,
            check_ready=partial(excel.check_ready, machine) if host == "excel" else lambda: None,
            uninstall=partial(excel.uninstall, machine) if host == "excel" else lambda: "Removed from Calc.",
        )


@pytest.fixture
def pc(tmp_path, monkeypatch):
    return Pc(tmp_path, monkeypatch)


@pytest.fixture
def installed(pc):
    assert pc.install() == 0
    return pc


def test_first_install(pc, capsys):
    pc.ship("templates/~$canal.xlsx", "Excel's lock file")
    assert pc.install() == 0
    assert pc.places.home == pc.user / "AppData" / "Local" / "xlhydro"
    assert pc.excel_runs_on(1)
    assert {path.name for path in pc.folder.iterdir()} == LAUNCHERS | {"self-test.xlsx", "canal.xlsx", "weir.xlsx"}
    assert f"Start Excel afresh and open {pc.folder / 'self-test.xlsx'}" in capsys.readouterr().out


def test_the_launchers_lead_to_the_kept_installer(installed):
    for name in LAUNCHERS - {"Command prompt.cmd"}:
        script = (installed.folder / name).read_bytes().decode("ascii")
        start = script.split('if exist "%XLHYDRO_HOME%\\')[1].split('"')[0]
        assert installed.places.home.joinpath(*start.split("\\")).is_file()
        assert script.count("\n") == script.count("\r\n")


def test_an_upgrade_replaces_what_the_user_has_not_changed(installed):
    (installed.folder / "canal.xlsx").write_text("mine")
    (installed.source / "templates" / "weir.xlsx").unlink()
    for version in (2, 3):
        for name in ("self-test", "canal"):
            installed.ship(f"templates/{name}.xlsx", f"{name} {version}")
        assert installed.install() == 0
        assert installed.excel_runs_on(version)
        assert installed.places.environments() == [version]
        expected = {"self-test": f"self-test {version}", "canal": "mine", "canal (2)": f"canal {version}"}
        assert installed.templates() == expected


def test_repair_needs_no_download_folder(installed):
    shutil.rmtree(installed.source)
    shutil.rmtree(installed.places.environment(1))
    installed.addin.write_bytes(b"damaged")
    (installed.folder / "weir.xlsx").unlink()
    assert steps.install(installed.places.installer, installed.places) == 0
    assert installed.excel_runs_on(2)
    assert installed.templates()["weir"] == "weir 1"


def raising(error):
    def build(new, source, uv):
        (new.folder / "half").mkdir(parents=True)
        raise error

    return build


@pytest.mark.parametrize(
    ("step", "failing", "error"),
    [
        ("build", raising(UserError("the download failed")), UserError),
        ("build", raising(OSError(28, "No space left on device")), OSError),
        ("build", raising(KeyboardInterrupt()), KeyboardInterrupt),
        ("fault", lambda new: "DLL load failed", UserError),
    ],
)
def test_a_failed_upgrade_changes_nothing(installed, monkeypatch, step, failing, error):
    before = installed.files()
    installed.ship("templates/canal.xlsx", "canal 2")
    monkeypatch.setattr(Environment, step, failing)
    with pytest.raises(error):
        installed.install()
    assert installed.files() == before


def test_a_program_that_refuses_keeps_its_environment(pc, capsys):
    pc.present = ["excel", "calc"]
    pc.install()
    pc.refusing = {"excel"}
    assert pc.install() == 1
    assert "Not done: excel refused" in capsys.readouterr().out
    assert pc.excel_runs_on(1)
    assert pc.in_calc == 2

    pc.refusing = {"excel", "calc"}
    for _ in range(2):
        with pytest.raises(UserError, match="refused"):
            pc.install()
    assert pc.places.environments() == [1, 2, 4]

    pc.refusing = set()
    assert pc.install() == 0
    assert pc.places.environments() == [5]


@pytest.mark.parametrize("name", ["xlhydro-1", "xlhydro-2026"])
def test_the_users_folder_with_a_name_like_an_environments_is_left_alone(pc, name):
    job = pc.places.home / name / "canal.xlsx"
    job.parent.mkdir(parents=True)
    job.write_text("my design")
    for _ in range(2):
        assert pc.install() == 0
    steps.uninstall(pc.places)
    assert list(pc.places.home.rglob("*")) == [job.parent, job]
    assert job.read_text() == "my design"


def test_an_open_excel_is_waited_for_or_refused(installed, monkeypatch):
    before = installed.files()
    installed.open = {"excel"}
    for action in (installed.install, lambda: steps.uninstall(installed.places)):
        with pytest.raises(UserError, match="Excel is open"):
            action()
    assert installed.files() == before
    monkeypatch.setattr(steps, "_answer", lambda prompt: installed.open.clear() or "")
    assert installed.install() == 0


def test_no_spreadsheet(pc):
    pc.present = []
    with pytest.raises(UserError, match=r"libreoffice\.org"):
        pc.install()
    assert not pc.places.home.exists()


def test_half_a_download(pc):
    shutil.rmtree(pc.source / "templates")
    with pytest.raises(UserError, match="lacks templates"):
        pc.install()


def test_two_at_once(pc, monkeypatch):
    monkeypatch.setattr(Environment, "fault", lambda new: pc.install())
    with pytest.raises(UserError, match="already running"):
        pc.install()


def test_documents_that_cannot_be_written(pc):
    pc.folder.write_text("a file in the way")
    assert pc.install() == 0
    assert (pc.user / "xlhydro" / "self-test.xlsx").is_file()


def test_uninstall_removes_only_what_we_put_there(installed):
    theirs = [
        installed.folder / "canal.xlsx",
        installed.folder / "job 12.xlsx",
        installed.addin.with_name("PERSONAL.XLSB"),
        installed.places.home / "notes.txt",
    ]
    for path in theirs:
        path.write_text("mine")
    installed.install()
    installed.present = []
    assert steps.uninstall(installed.places) == 0
    assert installed.files() == dict.fromkeys(theirs, b"mine")


def test_uninstall_leaves_no_folder_of_ours(installed, capsys):
    steps.uninstall(installed.places)
    assert not list(installed.user.rglob("*xlhydro*"))
    assert installed.documents.is_dir()
    assert steps.uninstall(installed.places) == 0
    assert "not installed" in capsys.readouterr().out


@pytest.mark.parametrize("answer", ["n", "", "no"])
def test_uninstall_asks_first(installed, monkeypatch, answer):
    monkeypatch.setattr(steps, "_answer", lambda prompt: answer)
    with pytest.raises(UserError, match="nothing was removed"):
        steps.uninstall(installed.places)
    assert installed.excel_runs_on(1)


@pytest.mark.parametrize("damage", [b"", b"[]", b'{"environment": "x"}', b"\xff\xfe"])
def test_with_a_damaged_record_no_template_is_lost(installed, damage):
    installed.places.record.write_bytes(damage)
    installed.ship("templates/canal.xlsx", "canal 2")
    assert installed.install() == 0
    steps.uninstall(installed.places)
    assert installed.templates() == {name: f"{name} 1" for name in ("self-test", "canal", "weir")}


def test_a_link_that_the_user_made_is_left_alone(installed):
    job = installed.user / "job.xlsx"
    (installed.folder / "canal.xlsx").rename(job)
    (installed.folder / "canal.xlsx").symlink_to(job)
    installed.ship("templates/canal.xlsx", "canal 2")
    installed.install()
    steps.uninstall(installed.places)
    assert installed.templates() == {"canal": "canal 1"}


def test_it_needs_only_the_standard_library():
    modules = "xlhydro.setup.steps, xlhydro.setup.excel_addin, xlhydro.setup.calc_extension"
    bare = [sys.executable, "-S", "-c", f"import {modules}"]
    run = subprocess.run(bare, env={**os.environ, "PYTHONPATH": str(ROOT)}, capture_output=True, text=True)
    assert run.returncode == 0, run.stderr


def test_the_doctor_of_another_version_runs_none_of_the_installed_code(pc, monkeypatch, capsys):
    pc.install()
    (pc.places.environment(1) / "Lib/site-packages/xlhydro-0.1.0.dist-info").mkdir(parents=True)
    monkeypatch.setattr(Environment, "fault", lambda new: pytest.fail("it was run"))
    assert steps.doctor(pc.places) == 1
    assert "version 0.1.0 is installed" in capsys.readouterr().out
