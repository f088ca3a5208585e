"""The syntax that EPANET's and SWMM's input files share: sections, each a list of lines."""

import re
from collections import defaultdict
from typing import NamedTuple

from xlhydro.problems import UserError
from xlhydro.spelling import nearest

_SECTIONS = {
    "EPANET": "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES CONTROLS RULES DEMANDS SOURCES EMITTERS LEAKAGE "
    "PATTERNS CURVES QUALITY STATUS ROUGHNESS ENERGY REACTIONS MIXING REPORT TIMES OPTIONS COORDINATES VERTICES LABELS "
    "BACKDROP TAGS END",
    "SWMM": "TITLE OPTIONS FILES RAINGAGES TEMPERATURE EVAPORATION SUBCATCHMENTS SUBAREAS INFILTRATION AQUIFERS "
    "GROUNDWATER SNOWPACKS JUNCTIONS OUTFALLS STORAGE DIVIDERS CONDUITS PUMPS ORIFICES WEIRS OUTLETS XSECTIONS "
    "TRANSECTS LOSSES CONTROLS POLLUTANTS LANDUSES BUILDUP WASHOFF COVERAGES INFLOWS DWF PATTERNS RDII HYDROGRAPHS "
    "LOADINGS TREATMENT CURVES TIMESERIES REPORT COORDINATES VERTICES POLYGONS LABELS SYMBOLS BACKDROP TAG PROFILES "
    "MAP LID GWF ADJUSTMENTS EVENTS STREETS INLETS END",
}
AFTER_END = "END"
_HEADING = re.compile(r"\[\s*(\w*)")
_TOKEN = re.compile(r'"([^"]*)"|(\S+)')
# How the headings start that only one of the programs has.
_OWN_HEADINGS = {"EPANET": rb"PIPE|RESE|TANK", "SWMM": rb"COND|OUTF|SUBC|XSEC"}


class InputLine(NamedTuple):
    number: int
    text: str
    words: list[str]
    comment: str

    def fault(self, why: str) -> UserError:
        return UserError(f"line {self.number}, {' '.join(self.text.split())[:60]!r}, {why}")

    def word(self, at: int) -> str | None:
        return self.words[at] if at < len(self.words) else None

    def figure(self, at: int, otherwise: float | None = None) -> float:
        if at >= len(self.words):
            if otherwise is None:
                raise self.fault("is cut short")
            return otherwise
        if not is_figure(self.words[at]):
            raise self.fault(f"has {self.words[at][:20]!r} where a number belongs")
        return float(self.words[at])


def is_figure(word: str) -> bool:
    return re.fullmatch(r"[-+]?(\d{1,30}\.?\d*|\.\d+)([eE][-+]?\d{1,2}|[eE][-+]?0\d\d)?", word, re.ASCII) is not None


def program_of(content: bytes) -> str | None:
    """The program whose input file this is, or None. The content is ASCII or any encoding that extends it."""
    for program, starts in _OWN_HEADINGS.items():
        if re.search(rb"[\r\n][ \t]*\[ *(%b)\w* *\]?[ \t]*[;\r\n]" % starts, b"\n" + content, re.IGNORECASE):
            return program
    return None


def sections_of(text: str, program: str) -> dict[str, list[InputLine]]:
    """What stands before the first heading is taken for part of the title. All after [END] is one section."""
    sections: dict[str, list[InputLine]] = defaultdict(list)
    names, name, unknown = _SECTIONS[program].split(), "TITLE", None
    for number, said in enumerate((it.strip(" \t\x1a").strip() for it in text.split("\n")), 1):
        data, _, comment = said.partition(";")
        line = InputLine(number, said, [quoted or plain for quoted, plain in _TOKEN.findall(data)], comment.strip())
        heading = _HEADING.match(said) if name != AFTER_END else None
        # EPANET 2.0 reads only the first four letters of a heading, and SWMM only a few more.
        if heading and (known := next((it for it in names if heading[1].upper().startswith(it[:4])), None)):
            name, unknown = known, None
        elif heading and (name != "TITLE" or len(line.words) == 1):
            unknown = line
        elif unknown and line.words:
            close = nearest(unknown.text.upper().strip("[ ]"), names)
            advice = f"did you mean [{close[0]}]?" if close else "delete that section"
            raise unknown.fault(f"heads no section that {program} has; {advice}")
        elif said and not unknown:
            sections[name].append(line)
    return sections


def take_title(sections: dict[str, list[InputLine]]) -> str | None:
    """Remove the first line of the title from the sections, and return it."""
    if line := next((it for it in sections["TITLE"] if it.words), None):
        sections["TITLE"].remove(line)
    return line.text if line else None
