"""Real headless LibreOffice Calc, on a profile of its own with the extension installed by `xlhydro install calc`.

A test takes the session fixture `calc` and carries `pytest.mark.calc`; a script says `with Calc() as calc:`.

    calc.results(["=DARCY_HL(0.1,0.2,100,0.00026)", "=NORMAL_DEPTH({5;10},0.014,0.0004,4,2)"])
    with calc.open(path) as book:                     # .xlsx or .ods; with no path, a new workbook
        book["Input!B5"] = "200 mm"                   # a cell or a defined name; the first sheet unless one is named
        book["survey"] = [[0, 12.5], [50, None]]      # rows, from the top left corner; None is a blank
        book["C1"] = "=HYDRO_WHY(B1)"                 # formulas are in .xlsx syntax
        book.set_array("D1:D9", "=VNOTCH_Q(A1:A9,90)")
        book["Results!A1:C9"]                         # rows, or the value of one cell; "" is a blank
        book.save(folder / "copy.pdf")                # .xlsx, .ods or .pdf

Calc recalculates after each change. An error reads as CellError(code); one that only Calc has is such as "Err:504".
"""

import contextlib
import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import threading
import uuid
from datetime import date, datetime
from functools import cache
from pathlib import Path

from xlhydro.hosts.calc.extension import wire
from xlhydro.hosts.calc.extension.syntax import from_xlsx as api_syntax
from xlhydro.hosts.calc.worker import from_calc
from xlhydro.setup.calc_extension import PROFILE_VARIABLE, Office, find_office

TIME_LIMIT = 240
KEPT_PROFILE = "XLHYDRO_TESTS_KEPT_PROFILE"


@cache
def uno_python():
    """A Python that can talk to Calc, or None."""
    office = find_office()
    if office is None or not office.has_python:
        return None
    for python in (office.folder / "python", office.folder.parent / "Resources" / "python", "/usr/bin/python3"):
        found = shutil.which(python)
        if found and not subprocess.run([found, "-c", "import uno"], capture_output=True, timeout=60).returncode:
            return found
    return None


def convert_without_extension(path, ending):
    """The file as a Calc with an empty profile saves it."""
    bare = Office(find_office().folder, path.parent / "profile")
    command = bare.command("soffice", "--headless", "--convert-to", ending, "--outdir", "saved", path.name)
    variables = os.environ | {"PATH": os.defpath}
    subprocess.run(command, cwd=path.parent, env=variables, check=True, capture_output=True, timeout=TIME_LIMIT)
    return path.parent / "saved" / f"{path.stem}.{ending}"


def _copy_installed_profile(calc):
    """Installing takes seconds, so a run of the tests does it for its first Calc, and the others copy that."""
    kept = Path(os.environ.get(KEPT_PROFILE, ""), "profile")
    if KEPT_PROFILE in os.environ and kept.exists():
        shutil.copytree(kept, calc.office.profile)
        return
    calc.install()
    if KEPT_PROFILE in os.environ:
        # Calc's first start on a profile is the slow one.
        calc.ask("menu")
        calc.stop()
        # Another worker may be doing the same.
        with contextlib.suppress(OSError):
            shutil.copytree(calc.office.profile, kept.with_name(str(os.getpid()))).rename(kept)


class Calc:
    """`python` installs the extension and runs its worker. `user` (a pwd entry) runs everything, in place of root.

    An `environment` whose PROFILE_VARIABLE is empty uses the usual profile, in that user's temporary home.
    """

    _MODE = "--headless"

    def __init__(self, python=sys.executable, user=None, environment=None, extension=True):
        self._extension, self._usual = extension, (python, user, environment) == (sys.executable, None, None)
        self.folder = Path(tempfile.mkdtemp(prefix="xlhydro calc é "))
        self.office = Office(find_office().folder, self.folder / "profile")
        self.python = python
        # A system LibreOffice takes its Python library from the first python3 on PATH.
        path = f"{self.office.folder}{os.pathsep}{os.defpath}"
        variables = {PROFILE_VARIABLE: str(self.office.profile), "PATH": path, **(environment or {})}
        self._how = {"env": {**os.environ, **variables}, "cwd": self.folder}
        if user:
            os.chown(self.folder, user.pw_uid, user.pw_gid)
            self._how["env"] = {"LANG": "C.UTF-8", "HOME": str(self.folder), **variables}
            self._how.update(user=user.pw_uid, group=user.pw_gid, extra_groups=[])
        if not variables[PROFILE_VARIABLE]:
            self.office = Office(self.office.folder)
            self._how["env"].update(HOME=str(self.folder), XDG_CONFIG_HOME=str(self.folder / ".config"))
        self._soffice = self._driver = self._line = None

    def __enter__(self):
        if self._extension and self._usual:
            _copy_installed_profile(self)
        elif self._extension:
            self.install()
        return self

    def install(self):
        installed = self.xlhydro("install", "calc")
        assert installed.returncode == 0, installed.stdout + installed.stderr

    def __exit__(self, *problem):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def xlhydro(self, *arguments):
        """Run our command on this profile."""
        command = [self.python, "-m", "xlhydro", *arguments]
        return subprocess.run(command, capture_output=True, text=True, timeout=TIME_LIMIT, **self._how)

    def convert(self, path, kind, folder):
        """Run `soffice --convert-to`, and give the new file's path."""
        self.stop()
        self._launch("--convert-to", kind, "--outdir", str(folder), str(path))
        try:
            self._soffice.wait(TIME_LIMIT)
        finally:
            self.stop()
        return Path(folder, Path(path).stem + f".{kind}")

    def _launch(self, *arguments, stdin=subprocess.DEVNULL):
        with (self.folder / "log").open("ab") as log:
            self._soffice = subprocess.Popen(
                self.office.command("soffice", self._MODE, "--norestore", *arguments),
                stdin=stdin,
                stdout=log,
                stderr=log,
                start_new_session=True,
                **self._how,
            )

    def _start(self):
        pipe = f"xlhydro{uuid.uuid4().hex}"
        ours, theirs = socket.socketpair()
        with ours, theirs:
            self._launch(f"--accept=pipe,name={pipe};urp;", stdin=theirs)
            self._line = ours.makefile("rwb")
        # A copy of the driver and what it imports, which another user can read too.
        root, copy = Path(__file__).parents[2], self.folder / "driver"
        for part in ("tests/support", "xlhydro/hosts/calc/extension"):
            shutil.copytree(root / part, copy / part, dirs_exist_ok=True, ignore=shutil.ignore_patterns("__pycache__"))
        with (self.folder / "log").open("ab") as log:
            # In a session of its own, it outlives a killed test run long enough to close Calc.
            command = [uno_python(), "-I", "-B", copy / "tests/support/calc_driver.py", pipe]
            self._driver = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=log, stderr=log, start_new_session=True, **self._how
            )

    def stop(self):
        """Close Calc and its workbooks. It starts again when next needed."""
        if self._driver:
            with contextlib.suppress(OSError, ValueError, subprocess.TimeoutExpired):
                self._line.close()
                self._soffice.wait(10)
        self._kill()
        for process in filter(None, (self._driver, self._soffice)):
            process.wait()
        (self.folder / "profile" / ".lock").unlink(missing_ok=True)
        self._soffice = self._driver = self._line = None

    def _kill(self):
        if self._driver:
            self._driver.kill()
        if self._soffice and self._soffice.poll() is None:
            os.killpg(self._soffice.pid, signal.SIGKILL)

    def ask(self, *request):
        """Call a method of calc_driver.Driver, within the time limit."""
        if self._driver is None:
            self._start()
        watchdog = threading.Timer(TIME_LIMIT, self._kill)
        watchdog.start()
        try:
            wire.send(self._line, request)
            done, answer = wire.receive(self._line)
        except (EOFError, OSError):
            done, answer = False, f"Disposed: no answer in {TIME_LIMIT} s\n" + (self.folder / "log").read_text()
        finally:
            watchdog.cancel()
        if not done:
            if "Disposed" in answer:
                self.stop()
            raise RuntimeError(f"Calc failed at {request[0]}: {answer}")
        return answer

    def worker_ids(self):
        """The process ids of this Calc's workers (Linux)."""
        found = []
        for process in Path("/proc").glob("[0-9]*"):
            with contextlib.suppress(OSError):
                ours = os.getsid(int(process.name)) == self._soffice.pid
                if ours and b"xlhydro.hosts.calc.worker" in (process / "cmdline").read_bytes():
                    found.append(int(process.name))
        return found

    def open(self, path=None, hidden=True):
        """With hidden=False the workbook has a window, which Calc redraws as it would on a screen."""
        return Book(self, self.ask("open", Path(path).resolve().as_uri() if path else "private:factory/scalc", hidden))

    def results(self, formulas):
        """The whole result of each formula."""
        with self.open() as book:
            return [from_calc(book.ask("result", api_syntax(formula))) for formula in formulas]


class Book:
    def __init__(self, calc, number):
        self._calc, self._number = calc, number

    def __enter__(self):
        return self

    def __exit__(self, kind, *problem):
        with contextlib.suppress(RuntimeError if kind else ()):
            self.ask("close")

    def ask(self, request, *args):
        return self._calc.ask(request, self._number, *args)

    def __getitem__(self, where):
        return from_calc(self.ask("get", where))

    def __setitem__(self, where, value):
        rows = value if isinstance(value, list | tuple) else [[value]]
        self.ask("set", where, [[_plain(cell) for cell in row] for row in rows])

    def set_array(self, where, formula):
        self.ask("set_array", where, api_syntax(formula))

    def type(self, where, text):
        """Enter text as a user would, in the syntax of Calc's locale."""
        self.ask("type", where, text)

    def choose(self, *titles, at="A1"):
        """Run a command of our menu with a cell selected; gives the workbook that it opens, if any."""
        number = self.ask("choose", at, titles)
        return None if number is None else Book(self._calc, number)

    def clear(self, where):
        self.ask("clear", where)

    def formula(self, where):
        return self.ask("formula", where)

    def sheets(self):
        """The used cells of every sheet, from A1, by sheet name."""
        return {name: [list(map(from_calc, row)) for row in rows] for name, rows in self.ask("used").items()}

    def recalculate(self):
        self.ask("recalculate")

    def save(self, path):
        self.ask("save", Path(path).resolve().as_uri())
        return Path(path)


def _plain(cell):
    if isinstance(cell, str):
        return api_syntax(cell) if cell.startswith("=") else str(cell)
    if isinstance(cell, date):
        return cell if isinstance(cell, datetime) else datetime(cell.year, cell.month, cell.day)
    return cell if cell is None or isinstance(cell, bool) else float(cell)
