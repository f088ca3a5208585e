"""The words of a table's headers. "U/S IL", "Invert (Start)" and "Start Invert Elevation" all mean {up, invert}."""

import re
from functools import lru_cache

from xlhydro.spelling import words

# Each word, and the others that mean the same. Those of "" say nothing about the quantity.
_SPELLINGS = {
    "up": "upstream us upper start starting begin from",
    "down": "downstream ds dn lower end ending stop to",
    "node": "structure struct manhole mh junction pit chamber",
    "pipe": "sewer swr conduit",
    "id": "no number name label ref",
    "level": "elevation elev el lvl rl",
    "invert": "inv il ie fl flowline",
    "ground": "gl grd gnd ngl ogl",
    "length": "len",
    "diameter": "dia diam ø",
    "inside": "inner internal",
    "slope": "gradient grade grad",
    "manning": "mannings",
    "coeff": "coefficient coef",
    "volume": "vol storage stor store",
    "surface": "surf",
    "total": "tot cumulative cum cumul accumulated accum",
    "added": "incremental increment incr inc",
    "efficiency": "eff",
    "pressure": "press",
    "drainage": "drng",
    "flow": "streamflow",
    "year": "years yr yrs",
    "value": "val",
    "unit": "units",
    "": "of at the plan unified calculated defined provided souls",
}
# These are ends only beside another word, and where no other word is an end.
_OTHER_ENDS = {"inlet": "up", "1": "up", "outlet": "down", "2": "down"}
# Headers in capitals run these together, as in FROMNODE.
_END = "|".join(["up", "down", *_SPELLINGS["up"].split(), *_SPELLINGS["down"].split()])
_AT_AN_END = "il|gl|cl|mh|inv|invert|node|structure|manhole"
_PHRASES = {
    r"\b([ud]) ?[/.] ?s\b": r"\1s",
    rf"\b({_END})({_AT_AN_END})(level|elevation)?\b": r"\1 \2",
    rf"\b({_AT_AN_END})(?:level|elevation)?({_END})\b": r"\1 \2",
    r"\b([igc])\.([le])\b": r"\1\2",
    r"^\W*(cum|cumulative|accumulated)\W*$": "total volume",
    r"['’]s\b|\b2d\b|\bcent(er|re)\W+to\W+cent(er|re)\b|\bor width\b|\bhold (start|end)\b": "",
    r"\b3d\b": "scaled",
    r"\b(avg|average)\W+end\b": "trapezoidal",
}
# What may stand beside a word in a header that still names the same quantity. A pipe's diameter is the diameter, but a
# manhole's is not, and a total area is not the area that joins at one inlet.
QUALIFIERS = {
    **dict.fromkeys(("up", "down"), "node id"),
    "node": "id",
    "length": "pipe line scaled user shape",
    **dict.fromkeys(("diameter", "size"), "pipe line inside nominal"),
    "slope": "pipe line",
    "shape": "pipe cross sectional section",
    "n": "pipe manning roughness coeff value",
    "manning": "roughness coeff",
    "invert": "pipe",
    "ground": "existing natural surface node",
    "rim": "insertion node ground",
    **dict.fromkeys(("flow", "inflow", "outflow"), "rate"),
    "discharge": "rate total measured",
    "level": "pond pool reservoir",
    "distance": "up left bank horizontal",
    "depth": "rain rainfall precipitation",
    **dict.fromkeys(("period", "interval", "ari", "rp", "tr", "frequency"), "year"),
    **dict.fromkeys(("stage", "height"), "mean"),
    "area": "pond",
    "volume": "pond conic trapezoidal",
}
_USUAL = {spelling: word for word, spellings in _SPELLINGS.items() for spelling in spellings.split()}
CAMEL_HUMP = r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z]{2})"


def spaced(name: str) -> str:
    """In lower case, with a space for each underscore and camel hump."""
    return re.sub(f"{CAMEL_HUMP}|_", " ", name).casefold()


@lru_cache(maxsize=8192)
def meaning(name: str) -> frozenset[str]:
    """The words of a name, each in its usual spelling and in no order."""
    text = spaced(name)
    for phrase, plain in _PHRASES.items():
        text = re.sub(phrase, plain, text)
    found = frozenset(_USUAL.get(word, word) for word in words(text)) - {""}
    if len(found) > 1 and not found & {"up", "down"}:
        found = frozenset(_OTHER_ENDS.get(word, word) for word in found)
    # These are levels whether or not the header says so.
    return found - {"level"} if found & {"invert", "ground", "rim"} else found
