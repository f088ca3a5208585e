"""Run inside an environment, this ends with status 0 only if its libraries load and it calculates rightly."""

import importlib
import math
import sys

from xlhydro import process
from xlhydro.hosts.excel.harmless_xlwings import import_xlwings

_LIBRARIES = ["scipy.optimize", "fluids", "pint", "xlsxwriter", "xlhydro.hosts.calc.worker"]
_FOR_EXCEL = ["pyopenvba", "pythoncom", "xlhydro.udfs"]


def main() -> None:
    for name in _LIBRARIES + (_FOR_EXCEL if sys.platform == "win32" else []):
        importlib.import_module(name)
    if sys.platform == "win32":
        import_xlwings()
    from xlhydro.hosts.embedded import calculate

    depth = calculate('=NORMAL_DEPTH("36000 m3/h", 0.014, 0.0004, 4, 2)')
    if not isinstance(depth, float) or not math.isclose(_flow(depth), 10, rel_tol=1e-6):
        sys.exit(f"the test calculation gave {depth!r}")


def _flow(depth: float) -> float:
    """Manning's equation for that canal, written out."""
    area, perimeter = (4 + 2 * depth) * depth, 4 + 2 * depth * math.sqrt(5)
    return area * math.pow(area / perimeter, 2 / 3) * math.sqrt(0.0004) / 0.014


if __name__ == "__main__":
    process.tune()
    main()
