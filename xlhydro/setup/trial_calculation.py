"""Run inside an environment, this ends with status 0 only if its libraries load and it calculates rightly."""

import importlib
import math
import sys

from xlhydro import process
from xlhydro.hosts.excel.harmless_xlwings import import_xlwings

_LIBRARIES = ["scipy.optimize", "fluids", "pint", "xlsxwriter", "xlhydro.hosts.calc.worker"]
_FOR_EXCEL = ["pyopenvba", "pythoncom", "xlhydro.udfs"]
_DEPTH = 1.22513856  # The root of Manning's equation for the canal below.


def main() -> None:
    for name in _LIBRARIES + (_FOR_EXCEL if sys.platform == "win32" else []):
        importlib.import_module(name)
    if sys.platform == "win32":
        import_xlwings()
    from xlhydro.hosts.embedded import calculate

    depth = calculate('=NORMAL_DEPTH("36000 m3/h", 0.014, 0.0004, 4, 2)')
    if not isinstance(depth, float) or not math.isclose(depth, _DEPTH, rel_tol=1e-6):
        sys.exit(f"the test calculation gave {depth!r}")


if __name__ == "__main__":
    process.tune()
    main()
