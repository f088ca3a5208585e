"""Solving a model with EPANET, whose process is started on first use and again if it ends."""

import atexit
import importlib.util
import pickle
import subprocess
import sys
import tempfile
import threading
from contextlib import suppress

from xlhydro.hydraulics.networks.epanet import input_text
from xlhydro.hydraulics.networks.epanet.model import Model
from xlhydro.hydraulics.networks.epanet.runs import Fire, Request, Run
from xlhydro.problems import HydraulicError
from xlhydro.recent import Recent

_solved = Recent[Run | str](6)
_lock = threading.Lock()
_running: list[subprocess.Popen[bytes]] = []


def solve(model: Model, until: int | None = None, fire: Fire | None = None, *, must_supply: bool = True) -> Run:
    """Through its whole period, or up to a time [s], at which any `fire` is tried."""
    options = model.options
    # In gpm: the engine's factor for them is the truest that it has, and in SI it converts a pump's power twice.
    text = input_text.as_text(input_text.sections(model, input_text.numbered(model), "GPM"))
    layout = (model.ends, model.elevations, len(model.junctions), model.first_tank)
    times = (options.duration if until is None else until, options.report_step)
    request = Request(text, *layout, *times, options.pressure_driven, model.served, fire, must_supply)
    with _lock:
        run = _solved.answer((text, times, fire, must_supply), lambda: _ask(request))
    if isinstance(run, str):
        raise HydraulicError(run)
    return run


def _ask(request: Request) -> Run | str:
    if _running and _running[0].poll() is not None:
        stop()
    process = _running[0] if _running else _start()
    assert process.stdin and process.stdout
    try:
        pickle.dump(request, process.stdin, pickle.HIGHEST_PROTOCOL)
        process.stdin.flush()
        return pickle.load(process.stdout)
    except BaseException as fault:
        # Its next answer would be to this request.
        stop()
        if isinstance(fault, OSError | EOFError | pickle.UnpicklingError):
            raise HydraulicError("EPANET stopped without an answer: check this network's sizes and levels") from None
        raise


def _start() -> subprocess.Popen[bytes]:
    if importlib.util.find_spec("epanet") is None:
        raise HydraulicError(
            "this needs EPANET's engine, the package epanet-plus, which is not installed. It is made for Windows, "
            "Linux on x64 and macOS 15 or later; PIPE_NETWORK needs no engine"
        )
    process = subprocess.Popen(
        [sys.executable, "-I", "-m", f"{__package__}.process"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        cwd=tempfile.gettempdir(),
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )
    _running.append(process)
    return process


@atexit.register
def stop() -> None:
    while _running:
        with suppress(OSError), _running.pop() as process:
            process.kill()
