"""A Solinst logger's own files, .xle and .lev, which describe their channels in place of a header row."""

import re
from collections.abc import Sequence
from functools import partial
from xml.etree.ElementTree import Element

from xlhydro.importers.formats import SOLINST
from xlhydro.importers.grids import SPACES, Grid, Known

_CHANNEL = re.compile(r"\[channel \d+ from data header\]([^\[]*)", re.IGNORECASE)
_DATA = re.compile(r"^\[Data\]\s*$", re.MULTILINE)


def lev_grids(text: str) -> list[Grid]:
    """There are none if it is not such a file."""
    if not (_CHANNEL.search(text[:20_000]) and _DATA.search(text[:20_000])):
        return []
    above, data = _DATA.split(text, maxsplit=1)
    channels = [dict(re.findall(r"(\w+) *=(.*)", block)) for block in _CHANNEL.findall(above)]
    # A count comes before the readings, and a sentence after them.
    rows = [(at, each.split()) for at, each in enumerate(data.split("\n"), above.count("\n") + 1) if ":" in each]
    known = _known([(it.get("Identification"), it.get("Unit")) for it in channels])
    return [Grid(rows.__iter__, separator=SPACES, known=known)]


def xle_grids(root: Element) -> list[Grid]:
    channels = {tag[1]: each for each in root if (tag := re.fullmatch(r"Ch(\d+)_data_header", each.tag))}
    tags = ("Date", "Time", *(f"ch{number}" for number in channels))
    rows = [[log.findtext(tag, "") for tag in tags] for log in root.iterfind("Data/Log")]
    known = _known([(each.findtext("Identification"), each.findtext("Unit")) for each in channels.values()])
    return [Grid(partial(enumerate, rows, 1), known=known, row_word="reading")]


def _known(channels: Sequence[tuple[str | None, str | None]]) -> Known:
    headers = ["Date", "Time", *(f"{(name or '').strip()} ({(unit or '').strip()})" for name, unit in channels)]
    return Known(SOLINST.name, SOLINST.tables, 0, headers, headers, SOLINST.notes)
