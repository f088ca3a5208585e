"""What Excel demands of a file before it opens it without a repair, from ECMA-376 parts 1 and 2."""

import io
import posixpath
import re
import warnings
from collections import Counter
from itertools import combinations
from xml.etree import ElementTree

import openpyxl

from tests.support.books import parts_of
from xlhydro.xlsx.addresses import parse_area

_LINK = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}"
# As the sequences of CT_Worksheet, CT_Workbook, CT_Stylesheet and CT_Comments have them, less what no test writes.
_SEQUENCES = {
    "worksheet": "sheetPr? dimension? sheetViews? sheetFormatPr? cols* sheetData sheetProtection? protectedRanges? "
    "autoFilter? mergeCells? conditionalFormatting* dataValidations? hyperlinks? printOptions? pageMargins? pageSetup? "
    "headerFooter? rowBreaks? colBreaks? drawing? legacyDrawing? tableParts? extLst?",
    "workbook": "fileVersion? workbookPr? workbookProtection? bookViews? sheets externalReferences? definedNames? "
    "calcPr? pivotCaches? extLst?",
    "styleSheet": "numFmts? fonts? fills? borders? cellStyleXfs? cellXfs? cellStyles? dxfs? tableStyles? "
    "colors? extLst?",
    "comments": "authors commentList",
    "oneCellAnchor": "from ext (sp|pic|graphicFrame|grpSp|cxnSp) clientData",
}


def _name(element):
    return element.tag.rpartition("}")[2]


def _each_once(values, what):
    assert not [value for value, times in Counter(values).items() if times > 1], what


def check_valid(content):
    parts = parts_of(content)
    trees = {name: ElementTree.fromstring(data) for name, data in parts.items() if name.endswith((".xml", ".rels"))}
    _check_package(parts, trees)
    styles = {_name(it): it for it in trees["xl/styles.xml"]}
    for style in styles["cellXfs"]:
        assert all(int(style.get(f"{it}Id")) < len(styles[f"{it}s"]) for it in ("font", "fill", "border"))
        assert int(style.get("numFmtId")) < 164 or style.get("numFmtId") in [
            it.get("numFmtId") for it in styles["numFmts"]
        ]
    for name, tree in trees.items():
        for element in tree.iter():
            if sequence := _SEQUENCES.get(_name(element)):
                pattern = re.sub(r"(\w+|\(.*?\))([?*]?) ?", r"(?:\1 )\2", sequence)
                assert re.fullmatch(pattern, "".join(f"{_name(it)} " for it in element)), (
                    name,
                    list(map(_name, element)),
                )
            if _name(element) in {*styles, "mergeCells", "dataValidations", "tableParts"} and "count" in element.attrib:
                assert int(element.get("count")) == len(element), (name, element)
        _each_once((it.get("id") for it in tree.iterfind(".//{*}cNvPr")), name)
        if _name(tree) == "worksheet":
            _check_sheet(tree, styles)
    book = trees["xl/workbook.xml"]
    sheets, names = book.findall(".//{*}sheet"), book.findall(".//{*}definedName")
    _each_once([*(it.get("name").lower() for it in sheets), *(it.get("sheetId") for it in sheets)], "sheets")
    _each_once(((it.get("localSheetId"), it.get("name").lower()) for it in names), "names")
    for name in (it for it in names if it.get("name").startswith("_xlnm")):
        assert sheets[int(name.get("localSheetId"))].get("name") in name.text.replace("''", "'")
    assert sheets[int(book.find(".//{*}workbookView").get("activeTab", 0))].get("state", "visible") == "visible"
    assert sum(bool(re.search(b'tabSelected="(1|true)"', data)) for data in parts.values()) <= 1
    assert not any("calcChain" in name for name in parts)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return openpyxl.load_workbook(io.BytesIO(content))


def _check_package(parts, trees):
    types = trees["[Content_Types].xml"]
    named = [it.get("PartName")[1:] for it in types if _name(it) == "Override"]
    _each_once(map(str.lower, named), "content types")
    endings = {it.get("Extension") for it in types} - {"xml"}
    assert set(named) <= set(parts)
    assert [it for it in parts if it not in named and it.rpartition(".")[2] not in endings] == ["[Content_Types].xml"]
    for name, tree in trees.items():
        folder, file = posixpath.split(name)
        links = list(trees.get(f"{folder}/_rels/{file}.rels", ()))
        _each_once((link.get("Id") for link in links), name)
        for link in (it for it in links if it.get("TargetMode") != "External"):
            assert posixpath.normpath(posixpath.join("/", folder, link.get("Target")))[1:] in parts, name
        used = {value for element in tree.iter() for key, value in element.items() if key.startswith(_LINK)}
        assert used <= {link.get("Id") for link in links}, name
        for prefixes in re.findall(rb':Ignorable="([^"]*)"', parts[name]):
            assert all(b"xmlns:%s=" % prefix in parts[name] for prefix in prefixes.split()), name


def _check_sheet(sheet, styles):
    cells = sheet.findall(".//{*}c")
    places = [parse_area(cell.get("r"))[1:3] for cell in cells]
    assert places == sorted(set(places)) and all(int(cell.get("s", 0)) < len(styles["cellXfs"]) for cell in cells)
    edges = [
        int(column.get(key)) + step
        for column in sheet.iterfind(".//{*}col")
        for key, step in (("min", 0), ("max", 0.5))
    ]
    assert edges == sorted(edges)
    rules = sheet.findall(".//{*}cfRule")
    assert all(int(rule.get("dxfId")) < len(styles["dxfs"]) for rule in rules if "dxfId" in rule.attrib)
    _each_once((rule.get("priority") for rule in rules), "priorities")
    for tag in ("mergeCell", "dataValidation"):
        listed = (
            it.get("ref") or it.get("sqref") or it.findtext("{*}sqref") for it in sheet.iterfind(f".//{{*}}{tag}")
        )
        areas = [parse_area(address) for addresses in listed for address in addresses.split()]
        assert not [pair for pair in combinations(areas, 2) if pair[0].overlap(pair[1])], tag
