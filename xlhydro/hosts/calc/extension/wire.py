"""The pipe between Calc and the worker process. It carries pickled built-in values, with errors in Calc's coding."""

from __future__ import annotations

import contextlib
import os
import pickle
import struct
import subprocess
import sys
import tempfile
import threading
import time
from typing import IO, Any

IDENTIFIER = "org.xlhydro"
SERVICE = "org.xlhydro.Functions"
OPENING_JOB = "org.xlhydro.Opening"
MENU = "org.xlhydro.Menu"
# The extension's one Basic function, which a validity rule can name.
KEEP_ENTRY = "vnd.sun.star.script:xlhydro.Lists.KeepEntry?language=Basic&location=application"
LOADED, VIEW_CREATED = "OnLoadFinished", "OnViewCreated"

# Calc holds an error as a NaN with the error's number in its low bits, and takes one back in the same form.
ERROR_NUMBERS = {
    "#NUM!": 503,
    "#VALUE!": 519,
    "#NULL!": 521,
    "#REF!": 524,
    "#NAME?": 525,
    "#DIV/0!": 532,
    "#N/A": 32767,
}
_ERROR_CODES = {number: code for code, number in ERROR_NUMBERS.items()}
_QUIET_NAN = 0x7FF8 << 48
_PROTOCOL = 4  # The two ends may be different versions of Python.
# After a failure, a sheet of formulas must not start a process for each cell.
_RETRY_SECONDS = 5


def error_value(number: int) -> float:
    return struct.unpack("<d", struct.pack("<Q", _QUIET_NAN | number))[0]


def error_code(value: float) -> str:
    """The error that a NaN stands for: '#N/A', or 'Err:504' for one that only Calc has."""
    number = struct.unpack("<Q", struct.pack("<d", value))[0] & 0xFFFF or ERROR_NUMBERS["#NUM!"]
    return _ERROR_CODES.get(number, f"Err:{number}")


def send(pipe: IO[bytes], message: object) -> None:
    pipe.write(pickle.dumps(message, _PROTOCOL))
    pipe.flush()


def receive(pipe: IO[bytes]) -> Any:
    """The next message; EOFError when the other end has gone."""
    try:
        return pickle.load(pipe)
    except pickle.UnpicklingError as cut_short:
        raise EOFError from cut_short


class Unavailable(Exception):
    """The worker gave no answer; the message says what to do."""


class Worker:
    """Calc's end of the pipe."""

    def __init__(self, command: list[str]) -> None:
        self._command = command
        self._process: Any = None
        self._lock = threading.Lock()
        self._failure = ""
        self._retry_at = 0.0

    def ask(self, *request: object) -> Any:
        """The worker's answer. A worker that has died, even in mid-answer, is replaced and asked again."""
        with self._lock:
            if self._process is None and time.monotonic() < self._retry_at:
                raise Unavailable(self._failure)
            if self._process is not None:
                with contextlib.suppress(OSError, EOFError):
                    return self._exchange(request)
            with tempfile.TemporaryFile() as log:
                for _ in range(2):
                    try:
                        self._start(log)
                        return self._exchange(request)
                    except (OSError, EOFError) as problem:
                        log.seek(0)
                        cause = log.read().decode(errors="replace").strip().rpartition("\n")[2] or str(problem)
            self._failure = (
                f"xlhydro's Python does not run ({cause}); close Calc and install xlhydro again: "
                "double-click Repair xlhydro, in Documents/xlhydro"
            )
            self._retry_at = time.monotonic() + _RETRY_SECONDS
            raise Unavailable(self._failure)

    def _start(self, log: IO[bytes]) -> None:
        # These point at Calc's own Python and libraries.
        hidden = ("PYTHON", "__PYVENV", "DYLD_" if sys.platform == "darwin" else "LD_LIBRARY_PATH")
        variables = {name: value for name, value in os.environ.items() if not name.upper().startswith(hidden)}
        # On matrices as small as ours, more threads only wait for each other on a busy PC.
        variables.setdefault("OPENBLAS_NUM_THREADS", "1")
        pipe, no_window = subprocess.PIPE, getattr(subprocess, "CREATE_NO_WINDOW", 0)
        self._process = subprocess.Popen(
            self._command, stdin=pipe, stdout=pipe, stderr=log, env=variables, creationflags=no_window
        )

    def _exchange(self, request: object) -> Any:
        process = self._process
        try:
            send(process.stdin, request)
            return receive(process.stdout)
        except BaseException:
            # A half-finished exchange would give the next cell this one's answer.
            self._process = None
            process.kill()
            with contextlib.suppress(OSError), process:
                pass
            raise
