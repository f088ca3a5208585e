"""The Linux installer from first install to uninstall, as an ordinary user, with real pip and real Calc."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
from pathlib import Path

import pytest

from tests.support.calc import Calc
from tests.support.source import copy_source
from xlhydro import __version__
from xlhydro.cells.values import CellError
from xlhydro.problems import UserError
from xlhydro.setup import environment
from xlhydro.setup.calc_extension import PROFILE_VARIABLE
from xlhydro.setup.places import Places

# How this computer reaches its package index, and the memory settings of conftest.py.
PASSED_ON = ("PIP_", "UV_", "SSL_", "REQUESTS_CA", "HTTP_PROXY", "HTTPS_PROXY", "NO_PROXY")
pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="this is the installer for Linux")


class User:
    """With Calc's temporary folder, which has a space and an accent in its name, as a home."""

    def __init__(self):
        import pwd

        account = pwd.getpwnam("nobody") if os.geteuid() == 0 else None
        self.calc = Calc(user=account, environment={PROFILE_VARIABLE: "", "XDG_DATA_HOME": ""})
        self.home = self.calc.folder
        variables = {name: value for name, value in os.environ.items() if name.upper().startswith(PASSED_ON)}
        variables |= {"HOME": str(self.home), "PATH": os.defpath, "LANG": "C.UTF-8"}
        # A script that wanted to download uv would fail at once, on this computer.
        variables["XLHYDRO_UV_INSTALLER"] = (self.home / "no such file").as_uri()
        self.places = Places("linux", variables)
        self._how = {"env": variables, "cwd": "/", "stdin": subprocess.DEVNULL}
        if account:
            self._how.update(user=account.pw_uid, group=account.pw_gid, extra_groups=[])

    def run(self, *command, status=0, close_calc=True):
        if close_calc:
            self.calc.stop()
        run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=900, **self._how)
        printed = run.stdout.decode()
        assert run.returncode == status, printed
        assert "Traceback" not in printed
        return printed

    def self_test(self, folder):
        with self.calc.open(folder / "self-test.xlsx") as book:
            # pytest shows these if the test fails.
            print(*[row for rows in book.sheets().values() for row in rows if "FAIL" in row][:10], sep="\n")
            return book["verdict"]

    def version_in_calc(self):
        return self.calc.results(["=HYDRO_VERSION()"])[0]


@pytest.fixture
def user(calc_present):
    usable = "import ensurepip, sys; sys.exit(not (3, 11) <= sys.version_info[:2] <= (3, 14))"
    if subprocess.run(["/usr/bin/python3", "-c", usable], capture_output=True).returncode:
        stop = pytest.fail if os.environ.get("XLHYDRO_REQUIRE_CALC") == "1" else pytest.skip
        stop("/usr/bin/python3 is unsuitable or lacks python3-venv")
    user = User()
    yield user
    user.calc.__exit__()


@pytest.fixture
def download():
    """When the tests run as root, the user can read it but not write in it."""
    with tempfile.TemporaryDirectory(prefix="téléchargé [1] ") as folder:
        Path(folder).chmod(0o755)
        source = copy_source(Path(folder, "xlhydro-main"))
        subprocess.run(["chmod", "-R", "a+rX", source], check=True)
        yield source


def edit(path, old, new):
    text = path.read_text("utf-8")
    assert old in text
    path.write_text(text.replace(old, new), "utf-8")


def append(path, code):
    path.write_text(f"{path.read_text('utf-8')}\n{code}\n", "utf-8")


@pytest.mark.calc
def test_install_upgrade_fail_break_repair_and_uninstall(user, download):
    installer = download / "install" / "linux" / "install.sh"
    folder = user.home / "Mes données" / "xlhydro"
    localise = """mkdir ~/.config; echo 'XDG_DOCUMENTS_DIR="$HOME/Mes données"' > ~/.config/user-dirs.dirs"""
    user.run("sh", "-c", localise)

    printed = user.run(installer)
    assert f"open {folder / 'self-test.xlsx'}" in printed
    assert user.self_test(folder) == "PASS"
    assert "LibreOffice Calc is open" in user.run(installer, status=2, close_calc=False)
    assert user.places.record.stat().st_uid != 0
    assert {path.name for path in folder.glob("*.xlsx")} == {path.name for path in download.glob("templates/*.xlsx")}

    changed = next(path for path in sorted(folder.glob("*.xlsx")) if path.stem != "self-test")
    changed.write_bytes(b"the user's design")
    later = f"{__version__}.1"
    edit(download / "xlhydro" / "__init__.py", __version__, later)
    user.run(installer)
    assert user.version_in_calc() == later
    assert user.places.environments() == [2]

    # This release installs without complaint, and calculates wrongly.
    append(download / "xlhydro" / "hosts" / "embedded" / "__init__.py", "calculate = lambda formula: 1.226")
    printed = user.run(installer, status=2)
    assert "gave 1.226" in printed
    assert "earlier install was left as it was" in printed
    assert user.places.environments() == [2]
    shutil.rmtree(download)
    assert user.version_in_calc() == later
    assert "Found no fault." in user.run(folder / "Check xlhydro.sh")

    shutil.rmtree(next(user.places.environment(2).glob("lib/*/site-packages/numpy")))
    assert user.self_test(folder) == "FAIL"
    for doctor in ([folder / "Check xlhydro.sh"], [user.places.command, "doctor"]):
        printed = user.run(*doctor, status=1)
        assert "numpy" in printed
        assert "Fix: double-click Repair xlhydro" in printed
    user.run(folder / "Repair xlhydro.sh")
    assert user.version_in_calc() == later

    (user.places.environment(3) / "bin" / "python").unlink()
    assert "does not start" in user.run(folder / "Check xlhydro.sh", status=1)
    user.run(folder / "Uninstall xlhydro.sh")
    assert user.version_in_calc() == CellError("#NAME?")
    assert {path: path.read_bytes() for path in folder.iterdir()} == {changed: b"the user's design"}
    assert not user.places.home.exists()
    assert not user.places.command.exists()
    assert not list(user.home.glob(".cache/pip"))


@pytest.fixture
def new(tmp_path):
    places = Places("linux", {"HOME": str(tmp_path / "Zoë O'Neil")})
    places.home.mkdir(parents=True)
    return environment.Environment(places, 1)


def test_uv_builds_it_for_a_python_without_pip(new, download, monkeypatch):
    uv = shutil.which("uv", path=Path(sys.executable).parent) or shutil.which("uv")
    if not uv:
        pytest.skip("uv is not installed")
    monkeypatch.setattr(environment, "has_pip", lambda: False)
    new.build(download, uv)
    shutil.rmtree(download)
    assert new.fault() is None


def test_an_index_that_cannot_be_reached(new, download, monkeypatch):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        settings = {"PIP_INDEX_URL": f"http://127.0.0.1:{unanswered.getsockname()[1]}/", "PIP_RETRIES": "1"}
        for name, value in {**settings, "PIP_EXTRA_INDEX_URL": "", "PIP_CONFIG_FILE": os.devnull}.items():
            monkeypatch.setenv(name, value)
        with pytest.raises(UserError, match=r"check the connection.*install\.log"):
            new.build(download, None)
