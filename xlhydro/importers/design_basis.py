"""The inputs of a sewer design that SWMM has no place for, such as areas, rain and criteria.

An export lists them in comments beside the inflows that they gave. They are read back only while those are unchanged.
"""

import json
import zlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress

from xlhydro.importers.models import CellNumber, Row

MARK = ";;xlhydro"


def basis_lines(tables: Mapping[str, Sequence[Row]], inflows: Sequence[str], workbook: str) -> list[str]:
    """The comments for these inflows. `workbook` says which template and units the rows are for."""
    lines = [f"{MARK} {name} {json.dumps(row, default=str)}" for name, rows in tables.items() for row in rows]
    return [*lines, _checksum([*inflows, *lines], workbook)]


def read_basis(lines: Sequence[str], workbook: str) -> dict[str, list[Row]]:
    """The rows of each table among all the lines that load a model; or none, if any of those lines has changed."""
    tables: dict[str, list[Row]] = defaultdict(list)
    if lines and lines[-1] == _checksum(lines[:-1], workbook):
        with suppress(ValueError, AttributeError, RecursionError):
            for _, name, row in (line.split(maxsplit=2) for line in lines[:-1] if line.startswith(MARK)):
                cells = json.loads(row, parse_float=CellNumber).items()
                tables[name].append({key: it if isinstance(it, CellNumber) else str(it) for key, it in cells})
            return tables
    return {}


def _checksum(lines: Iterable[str], workbook: str) -> str:
    words = " ".join([workbook, *lines]).split()
    # Only the ASCII counts, so that the file's encoding does not.
    return f"{MARK} checksum {zlib.crc32(' '.join(words).encode('ascii', 'ignore')):08x}"
