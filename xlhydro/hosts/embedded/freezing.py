"""A copy of a workbook that needs no add-in."""

import re
from dataclasses import dataclass
from xml.sax.saxutils import escape, unescape

from xlhydro.cells.values import Refusal
from xlhydro.hosts.embedded.book import CalculatedBook
from xlhydro.hosts.embedded.calculation import Calculation, cell_at
from xlhydro.hosts.embedded.references import Scope, Unsupported
from xlhydro.problems import UserError
from xlhydro.xlsx import Package, Sheet, patching
from xlhydro.xlsx.addresses import parse_area
from xlhydro.xlsx.syntax import UnreadableFormula, calls_ours, is_our_addin, parse

FROZEN = "A copy with fixed values: changing an input does not change the results."
_BANNER_NAME = re.compile(r'(<definedName [^>]*name="xlhydro_banner"[^>]*>)[^<]*')
_QUOTES = {"&quot;": '"', "&apos;": "'"}
_SPILL_REFERENCE = re.compile(r"_xlfn\.ANCHORARRAY\(((?:'[^']*')*[^()']*)\)")


@dataclass(frozen=True, slots=True)
class Frozen:
    data: bytes
    formulas: int
    # What still calls an xlhydro function, and so will not work without the add-in.
    leftovers: list[str]


def freeze(calculated: CalculatedBook) -> Frozen:
    """Every formula that calls one of our functions becomes its value; other formulas stay live."""
    calculation = calculated.calculation
    for cell in sorted(calculation.kept):
        formula = calculation.around.sheet(cell.sheet).formulas[cell.top, cell.left]
        if cell in calculation.calling_ours or _calls_ours(formula.text):
            raise UserError(f"{cell} has no fresh value to freeze: {calculation.faults[cell].why.partition(';')[0]}")
    frozen = frozenset(calculation.calling_ours)
    package = calculated.patched(frozen)
    _say_that_it_is_frozen(package, calculated)
    leftovers = [f"the defined name {name}" for (_, name), text in calculated.book.names.items() if _calls_ours(text)]
    for sheet in calculated.book.sheets:
        _pin_spill_references(package, sheet.part, calculation, sheet.name)
        _drop_column_formulas(package, sheet)
        rules = patching.element_pattern("formula[12]?").finditer(patching.text_of(package, sheet.part))
        if any(_calls_ours(unescape(rule[3] or "", _QUOTES)) for rule in rules):
            leftovers.append(f"a conditional format or validation rule on {sheet.name}")
    _pin_spill_references(package, package.workbook_part, calculation, "")
    if frozen:
        patching.drop_calculation_order(package)
    if not leftovers:
        _drop_add_in_links(package)
    return Frozen(package.to_bytes(), len(frozen), leftovers)


def _say_that_it_is_frozen(package: Package, calculated: CalculatedBook) -> None:
    """In a template, whose inputs would still seem to count. It takes the place of the banner on the first sheet."""
    area = parse_area(calculated.book.definition("xlhydro_banner", "") or "")
    for sheet in (sheet for sheet in calculated.book.sheets if area and sheet.name == area.sheet):
        patching.patch_sheet(package, sheet.part, {area[1:3]: patching.Edit(FROZEN, constant=True)} if area else {})
        names = patching.text_of(package, package.workbook_part)
        package.parts[package.workbook_part] = _BANNER_NAME.sub(r'\1""', names).encode()


def _calls_ours(formula: str) -> bool:
    try:
        return calls_ours(parse(formula))
    except UnreadableFormula:
        return False


def _pin_spill_references(package: Package, part: str, calculation: Calculation, sheet: str) -> None:
    """B2# means nothing once B2 is a value, so it becomes the range that B2 filled."""

    def pin(found: re.Match[str]) -> str:
        try:
            area = calculation.around.spill(unescape(found[1], _QUOTES), Scope(sheet))
        except (Refusal, Unsupported):
            return found[0]
        if cell_at(area.sheet, (area.top, area.left)) not in calculation.calling_ours:
            return found[0]
        return escape(str(area).removesuffix(area.address)) + area.fixed_address

    if b"ANCHORARRAY" in package.parts[part]:
        package.parts[part] = _SPILL_REFERENCE.sub(pin, patching.text_of(package, part)).encode()


def _drop_column_formulas(package: Package, sheet: Sheet) -> None:
    """A table keeps a copy of each column's formula, to fill new rows with."""
    for link in package.links(sheet.part):
        if link.kind == "table":
            for tag in ("calculatedColumnFormula", "totalsRowFormula"):
                for found in patching.element_pattern(tag).finditer(patching.text_of(package, link.target)):
                    if _calls_ours(unescape(found[3] or "", _QUOTES)):
                        patching.remove_elements(package, link.target, tag, re.escape(found[0]))


def _drop_add_in_links(package: Package) -> None:
    """Excel asks about a link to a missing add-in. Formulas number the links, so one before another must stay."""
    main = package.workbook_part
    for link_id, file in reversed(package.linked_files().items()):
        if not is_our_addin(file):
            return
        patching.remove_elements(package, main, "externalReference", f"[\"']{re.escape(link_id)}[\"']")
        patching.remove_linked_part(package, link_id)
    patching.remove_elements(package, main, "externalReferences", "")
