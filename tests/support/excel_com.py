"""xlwings' real COM server, with stand-ins for the parts of pywin32 that it imports."""

import sys
from contextlib import contextmanager
from functools import cache
from importlib import import_module
from types import SimpleNamespace
from unittest.mock import MagicMock

_PYWIN32 = ["pythoncom", "pywintypes", "win32api", "win32event", "win32com"]
_SUBMODULES = ["client", "server", "server.dispatcher", "server.policy", "server.util"]


def _take_out(names):
    return {name: sys.modules.pop(name) for name in list(names) if name.partition(".")[0] in {"xlwings", *_PYWIN32}}


@contextmanager
def _only(modules):
    """Swap these in for xlwings and pywin32, and afterwards leave no trace of them in sys.modules."""
    before = _take_out(sys.modules)
    sys.modules.update(modules)
    try:
        yield
    finally:
        modules.update(_take_out(sys.modules))
        sys.modules.update(before)


@cache
def _loaded():
    modules = {}
    with _only(modules):
        # Imported first, so that on Windows it sets itself up with the real pywin32 or not at all.
        xlwings = import_module("xlwings")
        if "xlwings.com_server" not in sys.modules:
            for name in _PYWIN32 + [f"win32com.{each}" for each in _SUBMODULES]:
                sys.modules[name] = MagicMock(name=name)
            # What is not a wrapped Python object fails to unwrap, and is used as it is.
            sys.modules["win32com"].server.util.unwrap = _not_wrapped
            xlwings._xlwindows = SimpleNamespace(Range=SimpleNamespace, is_range_instance=lambda value: False)
            xlwings.engines.add(xlwings.Engine(impl=SimpleNamespace(name="excel", type="desktop")))
        server = import_module("xlwings.com_server").XLPython()
    return modules, server


def _not_wrapped(value):
    raise ValueError("not a wrapped Python object")


def call_udf(module, name, args):
    """What the real XLPython.CallUDF answers, given arguments as pywin32 would deliver them."""
    modules, server = _loaded()
    with _only(modules):
        return server.CallUDF(module, name, tuple(args))
