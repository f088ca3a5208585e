"""Copies the sheets that XlsxWriter wrote into another workbook, whose own styles and strings keep their numbers."""

import re
from copy import deepcopy
from xml.etree.ElementTree import Element

from xlhydro.xlsx.markup import RELATIONSHIPS, Editor, below, child, made_child, markup, only_child, tag
from xlhydro.xlsx.package import Package

_FIRST_OWN_FORMAT = 164


def graft(editor: Editor, package: Package) -> dict[str, str]:
    """Gives the part that each sheet now has, by its name. The workbook does not yet list them."""
    source = Editor(package)
    styles, looks = _add_styles(editor, source)
    strings = re.findall(rb"<si>(.*?)</si>", package.parts["xl/sharedStrings.xml"], re.DOTALL)
    parts = {}
    for number, entry in enumerate(child(source[source.main].root, "sheets"), 1):
        text = package.parts[part := f"xl/worksheets/sheet{number}.xml"]
        text = re.sub(rb'(<c r="\w+" s="|<col [^>]*style=")(\d+)', lambda it: it[1] + styles[int(it[2])], text)
        text = re.sub(rb'(<cfRule [^>]*dxfId=")(\d+)', lambda it: it[1] + looks[int(it[2])], text)
        text = re.sub(rb't="s"><v>(\d+)</v>', lambda it: b't="inlineStr"><is>%s</is>' % strings[int(it[1])], text)
        package.parts[part] = text
        parts[entry.attrib["name"]] = _copy(editor, source, part)
    _name_the_writer(editor, source)
    editor.write()
    return parts


def list_sheet(editor: Editor, part: str, name: str, place: int) -> Element:
    """Enters a grafted sheet among the workbook's. Numbers that refer to the sheets' places are left to the caller."""
    sheets = child(editor[editor.main].root, "sheets")
    number = 1 + max(int(entry.attrib["sheetId"]) for entry in sheets)
    entry = made_child(sheets, "sheet", {"name": name, "sheetId": str(number), "xmlns:r": RELATIONSHIPS})
    entry.set("r:id", editor.link(editor.main, f"{RELATIONSHIPS}/worksheet", part))
    sheets[:] = [*sheets[:-1][:place], entry, *sheets[place:-1]]
    return entry


def _name_the_writer(editor: Editor, source: Editor) -> None:
    """XlsxWriter's charts leave out Excel 2007's defaults, so are smoothed in a file that names another writer."""
    only_child(editor[editor.main].root, "fileVersion").attrib |= child(source[source.main].root, "fileVersion").attrib
    summary = "docProps/app.xml"
    if not (parts := editor.package.linked("", "extended-properties")):
        parts = [editor.add(source, summary, source.package.parts[summary])]
        editor.link("", f"{RELATIONSHIPS}/extended-properties", parts[0])
    # The summary also lists the sheets, and Excel writes that list anew.
    editor[parts[0]].remove("Application", "AppVersion", "HeadingPairs", "TitlesOfParts")
    for element in below(source[summary].root, "Application", "AppVersion"):
        editor.adopt(source[summary], [element], editor[parts[0]])


def _copy(editor: Editor, source: Editor, part: str) -> str:
    # Ids of our own leave the usual ones free for what is moved in later.
    name = editor.add(source, part, source.package.parts[part].replace(b'r:id="rId', b'r:id="xlhydro'))
    for link in source.package.links(part):
        copied, link_id = _copy(editor, source, link.target), link.id.replace("rId", "xlhydro")
        editor.link(name, link.type, copied, wanted_id=link_id)
    return name


def _add_styles(editor: Editor, source: Editor) -> tuple[list[bytes], list[bytes]]:
    """The number that each of the source's cell styles now has, and each of its conditional looks."""
    ours, theirs = source["xl/styles.xml"], editor[editor.package.linked(editor.main, "styles")[0]]

    def add(name: str) -> list[str]:
        container, numbers = child(ours.root, name), []
        present = [markup(each) for each in child(theirs.root, name)]
        for element in container:
            if markup(element) not in present:
                present.append(markup(element))
                editor.adopt(ours, (container, deepcopy(element)), theirs)
            numbers.append(str(present.index(markup(element))))
        return numbers

    codes = {it.get("formatCode"): it.attrib["numFmtId"] for it in child(theirs.root, "numFmts")}
    last = max([_FIRST_OWN_FORMAT, *(int(it.attrib["numFmtId"]) for it in theirs.root.iter() if tag(it) == "numFmt")])
    formats, own_formats = {}, child(ours.root, "numFmts")
    for number, each in enumerate(own_formats, last + 1):
        formats[each.get("numFmtId")] = codes.get(each.get("formatCode"), str(number))
        if each.get("formatCode") not in codes:
            each.set("numFmtId", str(number))
            editor.adopt(ours, (own_formats, each), theirs)
    numbers = {f"{name}Id": add(f"{name}s") for name in ("font", "fill", "border")}
    for style in child(ours.root, "cellXfs"):
        style.attrib |= {key: new[int(style.attrib[key])] for key, new in numbers.items()}
        style.set("numFmtId", formats.get(style.get("numFmtId"), style.attrib["numFmtId"]))
    return [it.encode() for it in add("cellXfs")], [it.encode() for it in add("dxfs")]
