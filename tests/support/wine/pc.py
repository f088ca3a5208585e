"""A fresh copy of the prefix that `prefix.py` made, used as its owner would use a PC."""

import os
import shutil
import subprocess
import threading
from contextlib import contextmanager
from pathlib import Path

import pytest
from pyopenvba import ExcelFile
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import method
from pyopenvba.interpreter._values import VBAInt

from tests.support.excel import Dll, Excel
from tests.support.source import copy_source
from tests.support.wine import prefix
from xlhydro.hosts.calc.extension import wire

VARIABLE = "XLHYDRO_WINE"
TIME_LIMIT = 600
_QUIET = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
# The server opens every file, and as root would be refused none.
_BOUND_BY_PERMISSIONS = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] * (
    os.name == "posix" and not os.geteuid()
)
_DESKTOP = "import ctypes, sys; ctypes.windll.user32.GetDesktopWindow(); print(flush=True); sys.stdin.read()"


class Pc:
    def __init__(self, folder):
        if not os.environ.get(VARIABLE):
            pytest.skip(f"needs Wine: run `python -m tests.support.wine.prefix FOLDER` and set {VARIABLE}=FOLDER")
        made, self._prefix = Path(os.environ[VARIABLE]).resolve(), folder / "prefix"
        shutil.copytree(made / "prefix", self._prefix, symlinks=True)
        offline = {"PIP_NO_INDEX": "1", "PIP_FIND_LINKS": self.windows_path(made / "wheels")}
        self._variables = prefix.variables(self._prefix) | offline
        self.user = prefix.profile(self._prefix)
        self.home = self.user / "AppData" / "Local" / "xlhydro"
        self.documents = self.user / "Documents" / "xlhydro"
        self.addin = self.user / "AppData" / "Roaming" / "Microsoft" / "Excel" / "XLSTART" / "xlhydro.xlam"

    def __enter__(self):
        # Started on demand, Wine's services and desktop would inherit a program's pipe and hold it open for ever.
        for command in ([*_BOUND_BY_PERMISSIONS, "wineserver", "--persistent"], ["wine", "net", "start", "rpcss"]):
            subprocess.run(command, env=self._variables, timeout=TIME_LIMIT, **_QUIET)
        self._desktop = self._start(prefix.base_python(self._prefix) / "python.exe", "-c", _DESKTOP)
        self._desktop.stdout.readline()
        return self

    def __exit__(self, *problem):
        self._switch_off()
        self._desktop.communicate()
        shutil.rmtree(self._prefix)

    def _switch_off(self):
        """Ends this prefix's own server, and with it every program in the prefix."""
        subprocess.run(["wineserver", "--kill"], env=self._variables, **_QUIET)

    def _start(self, *command, stderr=subprocess.PIPE, cwd=None):
        """Windows Python cannot start with a Linux file for its output."""
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": stderr}
        return subprocess.Popen(["wine", *command], env=self._variables, cwd=cwd or self.user, **pipes)

    @contextmanager
    def in_time(self):
        watchdog = threading.Timer(TIME_LIMIT, self._switch_off)
        watchdog.start()
        try:
            yield
        finally:
            watchdog.cancel()

    def windows_path(self, path):
        drive = self._prefix / "drive_c"
        letter, rest = ("C", path.relative_to(drive)) if path.is_relative_to(drive) else ("Z", path.relative_to("/"))
        return f"{letter}:\\" + str(rest).replace("/", "\\")

    def linux_path(self, path):
        return self._prefix / "drive_c" / path.removeprefix("C:\\").replace("\\", "/")

    def run(self, *command, status=0, cwd=None):
        with self.in_time():
            process = self._start(*command, stderr=subprocess.STDOUT, cwd=cwd)
            printed = process.communicate()[0].decode("cp1252", "replace").replace("\r", "")
        assert process.returncode == status and "Traceback" not in printed, printed
        return printed

    def double_click(self, script, status=0):
        return self.run("cmd", "/c", script.name, status=status, cwd=script.parent)

    def download(self):
        """Where a browser would put the project; gives its install/windows."""
        return copy_source(self.user / "Downloads" / "xlhydro-main (1)") / "install" / "windows"

    def kills(self):
        """The taskkill commands given since the last look."""
        record = self._prefix / "drive_c" / "taskkill.log"
        commands = record.read_text().splitlines() if record.exists() else []
        record.unlink(missing_ok=True)
        return commands

    @property
    def environment(self):
        [folder] = self.home.glob("xlhydro-[0-9]*")
        return folder

    @contextmanager
    def excel(self):
        """The installed add-in's VBA in the interpreter, with the real DLL, COM and server behind it."""
        with ExcelFile(self.addin) as book:
            sources = {
                name: book.get_module(name).replace("\r", "") for name in book.module_names() if name != "Sheet1"
            }
        script = self.windows_path(Path(__file__).with_name("bridge.py").resolve())
        bridge = self._start(self.environment / "Scripts" / "python.exe", "-I", "-B", script)
        try:
            yield Excel(sources=sources, dll=RealDll(bridge, self.in_time))
        finally:
            # pytest shows this if the test fails.
            print(bridge.communicate(timeout=60)[1].decode(errors="replace"))


class RealDll(Dll):
    def __init__(self, bridge, in_time):
        super().__init__()
        self._bridge, self._in_time, self.running = bridge, in_time, True

    def ask(self, *request):
        with self._in_time():
            wire.send(self._bridge.stdin, request)
            done, answer = wire.receive(self._bridge.stdout)
        if not done:
            raise VBARuntimeError(440, answer)
        return answer

    @method
    def Load(self, path):
        return VBAInt(int(self.ask("load", path)), "Long")

    @method
    def Activate(self, command, mode):
        (self.commands if int(mode) > 0 else self.ended).append(command)
        return self.ask("activate", command, int(mode))

    def answer(self, module, name, args):
        return self.ask("call", module, name, args)
