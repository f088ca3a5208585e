"""The decorators that put a formula, or a table for HYDRO_LIST, in the catalogue, and the names that they all need."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias, TypeVar

from xlhydro.cells import dimensions as dim
from xlhydro.cells.call import Call
from xlhydro.cells.declaration import Example, Formula
from xlhydro.cells.names import Names
from xlhydro.cells.outputs import Output, Report, Rows, Several
from xlhydro.cells.parameters import Choice, Parameter, Quantity
from xlhydro.cells.studies.declaration import Study
from xlhydro.cells.values import ResultCell
from xlhydro.hydraulics.numerics.arrays import Array

__all__ = ["Array", "Call", "Choice", "Example", "Names", "Output", "Parameter", "Quantity", "Report", "Rows", "dim"]
__all__ += ["CHANNELS", "DRAINAGE", "FORCES", "GENERAL", "PIPES", "SEWERS", "WEIRS", "formula", "listing"]
__all__ += ["DECLARED", "LISTINGS", "SUBJECTS", "Body", "Listed"]

Body = TypeVar("Body", bound=Callable[..., Any])
Listed: TypeAlias = Iterable[list[ResultCell]]
Listing: TypeAlias = Callable[[], Listed]

GENERAL = "General"
PIPES = "Pressure pipes"
CHANNELS = "Open channels"
WEIRS = "Weirs, gates and meters"
FORCES = "Forces"
DRAINAGE = "Road drainage"
SEWERS = "Rain, sewers and ponds"
SUBJECTS = (GENERAL, PIPES, CHANNELS, WEIRS, FORCES, DRAINAGE, SEWERS)

DECLARED: dict[str, Formula] = {}
LISTINGS: dict[str, Listing] = {}


def formula(
    subject: str,
    *parameters: Parameter,
    result: Output | Several | None,
    equation: str,
    validity: str,
    source: str,
    examples: Sequence[Example],
    vectorised: bool = True,
    takes_reference: bool = False,
    gives_text: bool = False,
) -> Callable[[Body], Body]:
    """Declare a sheet formula. Its name is the function's in capitals, and its summary is the docstring."""

    def declare(body: Body) -> Body:
        name = body.__name__.upper()
        if name in DECLARED:
            raise ValueError(f"{name} is declared twice")
        DECLARED[name] = Formula(
            name=name,
            summary=" ".join((body.__doc__ or "").split()),
            subject=subject,
            parameters=parameters + (result.arguments if isinstance(result, Study) else ()),
            result=result,
            body=body,
            equation=equation,
            validity=validity,
            source=source,
            examples=tuple(examples),
            vectorised=vectorised,
            takes_reference=takes_reference,
            gives_text=gives_text,
        )
        return body

    return declare


def listing(name: str) -> Callable[[Listing], Listing]:
    """Declare a table for HYDRO_LIST: a header row, then rows. The docstring says what it holds."""

    def declare(rows: Listing) -> Listing:
        if LISTINGS.setdefault(name, rows) is not rows:
            raise ValueError(f"the table {name} is declared twice")
        return rows

    return declare
