"""The signature of each formula and public solver, so that a change to one is seen and is meant."""

import inspect
from collections.abc import Iterator

from xlhydro import hydraulics
from xlhydro.formulas import catalogue

RECORD = "tests/signatures.txt"


def signatures() -> Iterator[str]:
    yield from (formula.signature for _, formula in sorted(catalogue().items()))
    for name in sorted(set(hydraulics.__all__) - {"HydraulicError"}):
        parameters = inspect.signature(getattr(hydraulics, name)).parameters.values()
        yield f"{name}({', '.join(it.name if it.default is it.empty else f'[{it.name}]' for it in parameters)})"


def record() -> dict[str, str]:
    return {RECORD: "\n".join(signatures()) + "\n"}
