"""Files in XML: GPX and KML routes, and a Solinst logger's own."""

import re
from xml.etree.ElementTree import Element, ParseError

from defusedxml import DefusedXmlException, ElementTree

from xlhydro.importers import routes, solinst
from xlhydro.importers.grids import Grid
from xlhydro.problems import UserError

# Fifteen for each row of the longest table.
_MOST_TAGS = 3_000_000
_READERS = {"gpx": routes.gpx_grids, "kml": routes.kml_grids, "Body_xle": solinst.xle_grids}


def is_markup(text: str) -> bool:
    return re.match(r"\s*<(\?xml|!--|!doctype|html|table|gpx|kml|body_xle)", text[:1000], re.IGNORECASE) is not None


def grids(text: str) -> list[Grid]:
    if re.search(r"<(html|table)\b", text[:300], re.IGNORECASE):
        raise UserError("it is a web page; open it in Excel or Calc and save it as .xlsx")
    root = parsed(text)
    kind = root.tag.rpartition("}")[2]
    if kind not in _READERS:
        raise UserError(f"it is XML of a kind that is not read ({kind[:40]}); export the data as .csv or .xlsx")
    return _READERS[kind](root)


def parsed(text: str) -> Element:
    if text.count("<") > _MOST_TAGS:
        raise UserError(f"it holds more than {_MOST_TAGS:,} XML tags; split it")
    try:
        return ElementTree.fromstring(text.lstrip(), forbid_dtd=True)
    except DefusedXmlException:
        raise UserError("it declares XML entities, which no instrument writes; it is not opened") from None
    except ParseError as fault:
        raise UserError(f"it is damaged or cut short ({fault}); export it again") from None
