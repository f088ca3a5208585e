"""How the scripts come by a Python. uv's site is a local server here, and uv and Python's builds are stand-ins."""

import http.server
import re
import shlex
import shutil
import subprocess
import sys
import threading
from pathlib import Path

import pytest

from xlhydro.setup.places import Places

ROOT = Path(__file__).parents[2]
PYTHON = shlex.quote(sys.executable)
pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="these run sh")

# Really judges itself, and only notes the job that it is given.
GOOD_PYTHON = f"""#!/bin/sh
case $3 in is-suitable) exec {PYTHON} "$@" ;; has-pip) exit 0 ;; esac
printf '%s\\n' "$0" "$3" "$4" > "$HOME/job"
"""
FAKE_UV = f"""#!/bin/sh
[ "$1 $2" = "python install" ] || exit 0
folder=$UV_PYTHON_INSTALL_DIR/cpython-3.13.0-local/bin
mkdir -p "$folder" && printf %s {shlex.quote(GOOD_PYTHON)} > "$folder/python3" && chmod +x "$folder/python3"
"""
UV_INSTALLER = f"""mkdir -p "$UV_UNMANAGED_INSTALL" && cd "$UV_UNMANAGED_INSTALL" || exit 1
printf %s {shlex.quote(FAKE_UV)} > uv && chmod +x uv
"""


class Site(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests += 1
        self.send_response(self.server.status)
        self.end_headers()
        self.wfile.write(UV_INSTALLER.encode())

    def log_message(self, *args):
        pass


class Computer:
    """One with no Python and no uv on its PATH."""

    def __init__(self, folder, site):
        self.site, self.user, self.bin = site, folder / "Zoë O'Neil $x", folder / "bin"
        self.user.mkdir()
        self.bin.mkdir()
        for tool in ("sh", "dirname", "mkdir", "chmod", "curl", "wget"):
            if found := shutil.which(tool):
                (self.bin / tool).symlink_to(found)
        self.add("uname", "#!/bin/sh\necho Linux")
        address = f"http://127.0.0.1:{site.server_port}/install.sh"
        self.variables = {"HOME": str(self.user), "PATH": str(self.bin), "XLHYDRO_UV_INSTALLER": address}

    def add(self, name, script):
        (self.bin / name).write_text(script)
        (self.bin / name).chmod(0o755)

    def run(self, script="linux/install.sh"):
        command = [ROOT / "install" / script]
        return subprocess.run(
            command, env=self.variables, stdin=subprocess.DEVNULL, capture_output=True, text=True, timeout=120
        )

    def job(self):
        """The Python that ran, its job, and the uv that it was told of."""
        return (self.user / "job").read_text().splitlines()


@pytest.fixture
def computer(tmp_path):
    with http.server.HTTPServer(("127.0.0.1", 0), Site) as site:
        site.requests, site.status = 0, 200
        threading.Thread(target=site.serve_forever, args=[0.01], daemon=True).start()
        yield Computer(tmp_path, site)
        site.shutdown()


@pytest.fixture
def online(computer):
    if not (shutil.which("curl") or shutil.which("wget")):
        pytest.skip("neither curl nor wget is installed")
    return computer


@pytest.mark.parametrize("job", ["install", "doctor", "uninstall"])
@pytest.mark.parametrize("script", ["linux/{}.sh", "macos/{}.command"])
def test_a_python_that_is_there_is_used(computer, script, job):
    computer.add("python3", "#!/bin/sh\nexit 1")
    computer.add("python3.12", GOOD_PYTHON)
    assert computer.run(script.format(job if "linux" in script else job.title())).returncode == 0
    assert computer.job() == [str(computer.bin / "python3.12"), job, ""]
    assert computer.site.requests == 0


def test_a_uv_that_is_there_is_used(computer):
    computer.add("uv", FAKE_UV)
    assert computer.run().returncode == 0
    assert computer.job()[2] == str(computer.bin / "uv")
    assert computer.site.requests == 0


@pytest.mark.parametrize(
    ("uname", "platform", "variable"),
    [
        *(("Linux", "linux", name) for name in ("UNUSED", "XDG_DATA_HOME", "XLHYDRO_HOME")),
        ("Darwin", "darwin", "UNUSED"),
    ],
)
def test_with_neither_they_are_downloaded_once_into_our_folder(online, uname, platform, variable):
    online.add("uname", f"#!/bin/sh\necho {uname}")
    online.variables[variable] = str(online.user / "other place")
    uv, python = Places(platform, online.variables).downloads
    assert online.run().returncode == 0
    assert online.job() == [str(python / "cpython-3.13.0-local/bin/python3"), "install", str(uv / "uv")]
    assert online.run().returncode == 0
    assert online.site.requests == 1


@pytest.mark.skipif(not shutil.which("wget"), reason="wget is not installed")
def test_a_python_without_pip_gets_uv_even_without_curl(computer):
    (computer.bin / "curl").unlink(missing_ok=True)
    computer.add("python3", GOOD_PYTHON.replace("has-pip) exit 0", "has-pip) exit 1"))
    assert computer.run().returncode == 0
    uv, python = Places("linux", computer.variables).downloads
    assert computer.job() == [str(computer.bin / "python3"), "install", str(uv / "uv")]
    assert not python.exists()


def test_an_error_page_is_not_run(online):
    online.site.status = 503
    run = online.run()
    assert run.returncode == 2
    assert "Check the connection" in run.stdout
    assert not list(online.user.iterdir())


@pytest.mark.parametrize("script", ["linux/doctor.sh", "linux/uninstall.sh"])
def test_only_an_install_downloads(computer, script):
    assert "no Python to run on" in computer.run(script).stdout
    assert computer.site.requests == 0


def test_a_double_click_on_a_linux_desktop_opens_a_window(computer):
    computer.add("python3", GOOD_PYTHON)
    computer.add("xterm", '#!/bin/sh\necho "in a window: $1"; shift; exec "$@"')
    computer.variables["DISPLAY"] = ":99"
    assert computer.run().stdout == "in a window: -e\n"
    assert computer.job()[1] == "install"


def test_a_script_taken_out_of_its_folder_says_so(computer):
    run = computer.run(shutil.copy(ROOT / "install/linux/install.sh", computer.user))
    assert run.returncode == 2
    assert "Extract" in run.stdout


def test_shellcheck():
    shellcheck = shutil.which("shellcheck", path=Path(sys.executable).parent) or shutil.which("shellcheck")
    if not shellcheck:
        pytest.skip("shellcheck is not installed")
    run = subprocess.run([shellcheck, *ROOT.glob("install/*/*.sh"), *ROOT.glob("install/*/*.command")], text=True)
    assert run.returncode == 0


@pytest.mark.parametrize("path", sorted(ROOT.glob("install/*/*.cmd")), ids=lambda path: path.name)
def test_batch_files_are_safe_for_any_path(path):
    text = path.read_bytes().decode("ascii")
    assert text.count("\n") == text.count("\r\n")
    assert "DisableDelayedExpansion" in text
    labels = re.findall(r"^:(\w+)", text, re.MULTILINE)
    for line in text.splitlines():
        if not line.startswith("rem "):
            assert line.count('"') % 2 == 0
            assert "%" not in re.sub(r'"[^"]*"|%%[A-Z] in|%XL_JOB%', "", line), "a path outside quotes"
            assert set(re.findall(r"(?:goto |call :)(\w+)", line)) <= set(labels)
