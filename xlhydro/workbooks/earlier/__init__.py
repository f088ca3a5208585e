"""What the templates held when they were released, so that an upgrade can tell a user's own work from ours.

format-N.txt has a line for each sheet. It gives the template, the commits and editions that had this sheet, its name,
a checksum of each cell in reading order, those of its names, and those of its looks, rules, charts and page layout.
`python -m tools.earlier_format N COMMIT...` writes it. A checksum is the same however Excel or Calc spells the thing.
"""

import re
import zlib
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from importlib.resources import files
from typing import NamedTuple
from xml.etree.ElementTree import Element

from xlhydro.xlsx import Book, Sheet
from xlhydro.xlsx.addresses import Area, Position, outside, parse_area
from xlhydro.xlsx.markup import Editor, below, child, tag
from xlhydro.xlsx.syntax import Expression, UnreadableFormula, builtin_name, our_name, parse

# Hosts add these when they save.
_UNTOLD = ("TRUE", "FALSE", "SINGLE", "@")
# A whole number from here up, or a figure in a text this long, may be a table's length, which differs among workbooks.
_LARGE_NUMBER, _LONG_TEXT = 100, 30


class SheetRecord(NamedTuple):
    cells: tuple[str, ...]
    names: frozenset[str]
    others: frozenset[str]


# By the sheet's name.
Record = dict[str, SheetRecord]


def records(template: str, format_version: int) -> list[Record]:
    """One for each edition of each release that had the format."""
    file = files(__package__) / f"format-{format_version}.txt"
    found: dict[str, Record] = defaultdict(dict)
    for line in file.read_text("ascii").splitlines() if file.is_file() else ():
        name, releases, sheet, *marks = line.split("\t")
        cells, names, others = map(str.split, marks)
        for release in releases.split() if name == template else ():
            found[release][sheet] = SheetRecord(tuple(cells), frozenset(names), frozenset(others))
    return list(found.values())


def record_of(editor: Editor, book: Book, inputs: Collection[str]) -> Record:
    """Of a template as we wrote it. `inputs` names the cells that are the user's to fill."""
    typed = [area for area in map(book.named_area, inputs) if area]
    # A name that is a formula is recorded with the first sheet, as are the looks.
    areas = {name: book.named_area(name) for owner, name in book.names if not owner}
    homes = {name: area.sheet if area else book.sheets[0].name for name, area in areas.items()}
    looks, record = look_marks(editor), {}
    for sheet in book.sheets:
        root = editor[sheet.part].root
        others = {page_mark(root), *map(rule_mark, below(root, "cfRule", "dataValidation"))}
        others |= {mark("break", it.attrib["id"]) for it in below(root, "brk")}
        for drawing in editor.package.linked(sheet.part, "drawing"):
            others.update(map(chart_mark, editor.linked(drawing, "chart")))
        others.update(looks if sheet is book.sheets[0] else ())
        names = frozenset(mark(name) for name, home in homes.items() if home == sheet.name)
        if (units := areas["UNITS"]) and units.sheet == sheet.name:
            others.add(mark("units", sheet.values[units.corner]))
        record[sheet.name] = SheetRecord(tuple(cell_marks(sheet, typed).values()), names, frozenset(others))
    return record


def mark(*facts: object) -> str:
    return f"{zlib.crc32(' '.join(map(str, facts)).encode()) >> 8:06x}"


def cell_marks(sheet: Sheet, inputs: Iterable[Area]) -> dict[Position, str]:
    """In reading order, for each formula, and each constant that is neither an input nor part of an array."""
    inputs = [area for area in inputs if area.sheet == sheet.name]
    marks = {at: mark(formula_words(sheet.formulas[at].text)) for at in outside(sheet.formulas, inputs)}
    for at in outside(sheet.values.keys() - sheet.formulas.keys(), [*inputs, *sheet.arrays()]):
        if isinstance(value := sheet.values[at], str):
            marks |= {at: mark("text", _words(value))} if value else {}
        else:
            marks[at] = mark("number", "" if sheet.hidden else value)
    return dict(sorted(marks.items()))


def _words(text: str) -> str:
    return " ".join(re.sub(r"[\d,]" if len(text) > _LONG_TEXT else r"\d[\d,.]{2,}", "", text).split())


def formula_words(formula: str) -> str:
    """What is left of a formula however its cells have moved, and however long the tables are."""
    with suppress(UnreadableFormula, ValueError):
        return " ".join(word for word in _terms(parse(formula)) if word and word not in _UNTOLD)
    return formula


def _terms(expression: Expression, in_our_call: bool = False) -> Iterator[str]:
    for part in expression:
        # An earlier template may call a study that the catalogue no longer has.
        ours = our_name(part.name) or "".join(re.findall(r"\w+_STUDY$", part.name.upper()))
        if part.kind == "call":
            yield ours or builtin_name(part.name)
        elif part.kind == "number" and not ((number := float(part.text)) >= _LARGE_NUMBER and number.is_integer()):
            yield "" if in_our_call else f"{number:.10g}"
        elif part.kind == "text":
            yield _words(part.text)
        elif part.kind == "operator" or (part.kind == "reference" and not parse_area(part.text)):
            yield part.text.strip().upper()
        for inner in part.inner:
            yield from _terms(inner, in_our_call=bool(ours))


def rule_mark(rule: Element) -> str:
    """Of a conditional format or a validation."""
    texts = ["".join(each.itertext()) for each in below(rule, "formula", "formula1", "formula2", "f") if not len(each)]
    if tag(rule) == "cfRule":
        return mark(rule.get("type"), *map(formula_words, texts))
    kind, has_two = rule.get("type", "none"), rule.get("type") != "list" and rule.get("operator") in (None, "between")
    # Calc writes limits that a rule does not use.
    limits = map(_limit, [] if kind == "none" else texts[: 2 if has_two else 1])
    return mark(kind, _words(rule.get("error", "")), _words(rule.get("prompt", "")), *limits)


def _limit(text: str) -> str:
    with suppress(ValueError):
        return f"{float(text):.9g}"
    return area.sheet if (area := parse_area(text)) else formula_words(text)


def look_marks(editor: Editor) -> list[str]:
    """For each cell style, of its colours and emphasis."""

    def colours(element: Element, name: str) -> list[str]:
        found = {it.get("rgb", it.get("theme", ""))[-6:].upper() for it in below(element, name)}
        return sorted(found - {"", "000000", "1"})

    root, marks = editor.linked(editor.main, "styles")[0], []
    for style in child(root, "cellXfs"):
        font, fill, border = (child(root, f"{it}s")[int(style.get(f"{it}Id", 0))] for it in ("font", "fill", "border"))
        emphasis = [tag(it) for it in below(font, "b", "i", "strike") if it.get("val") not in ("0", "false")]
        sides = sorted(tag(side) for side in border if side.get("style", "none") != "none")
        marks.append(mark(colours(font, "color"), colours(fill, "fgColor"), sorted(emphasis), sides))
    return marks


def chart_mark(chart: Element) -> str:
    titles = sorted("".join(run.text or "" for run in below(title, "t")) for title in below(chart, "title"))
    limits = sorted(f"{float(it.get('val', 0)):g}" for it in below(chart, "min", "max"))
    return mark([title for title in titles if title], limits, len(below(chart, "ser")))


def page_mark(sheet: Element) -> str:
    """Of a sheet's orientation and scale in print."""
    page, fits = child(sheet, "pageSetup"), child(child(sheet, "sheetPr"), "pageSetUpPr").get("fitToPage")
    scale = (page.get("fitToWidth", "1"), page.get("fitToHeight", "1")) if fits in ("1", "true") else page.get("scale")
    return mark(page.get("orientation") == "landscape", scale or "100")
