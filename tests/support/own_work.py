"""Adds a user's own work to a workbook in the form that Excel saves, by editing its XML as text.

There is no Excel here, so the markup follows ECMA-376 and [MS-XLSX], and uses none of the code under test to write it.
"""

import io
import re
from xml.sax.saxutils import escape

from PIL import Image

from tests.support.books import parts_of, zipped
from xlhydro.xlsx import open_package, read_book
from xlhydro.xlsx.addresses import column_number, parse_area

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
DRAWING = "http://schemas.openxmlformats.org/drawingml/2006"
OFFICE = "http://schemas.microsoft.com/office"
TYPES = "application/vnd.openxmlformats-officedocument"
EXTENDED = (
    'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" mc:Ignorable="x14ac xr" '
    f'xmlns:x14ac="{OFFICE}/spreadsheetml/2009/9/ac" xmlns:xr="{OFFICE}/spreadsheetml/2014/revision"'
)
PERSON = "{11111111-2222-3333-4444-555555555555}"
_BEFORE_THE_END = ("<drawing ", "<legacyDrawing ", "<tableParts", "<extLst", "</worksheet>")


def sketch():
    Image.radial_gradient("L").resize((120, 80)).save(file := io.BytesIO(), "png")
    return file.getvalue()


class OwnWork:
    def __init__(self, content):
        self.parts, self.book = parts_of(content), read_book(open_package(content))
        self.sheets = {sheet.name: sheet.part for sheet in self.book.sheets}
        for part in self.sheets.values():
            self.replace(part, "<worksheet ", f"<worksheet {EXTENDED} ")
            self.parts[part] = self.parts[part].replace(b"<row ", b'<row x14ac:dyDescent="0.25" ')
        self.add("xl/calcChain.xml", f'<calcChain xmlns="{MAIN}"><c r="A2" i="2"/></calcChain>', "calcChain")
        self.link("xl/workbook.xml", "calcChain", "calcChain.xml")

    def save(self, path):
        path.write_bytes(zipped(self.parts))
        return path

    def place(self, name):
        """The sheet, and the first cell, of one of our names."""
        area = parse_area(self.book.definition(name, ""))
        return area.sheet, area._replace(bottom=area.top, right=area.left).address

    def replace(self, part, old, new):
        assert old.encode() in self.parts[part], old
        self.parts[part] = self.parts[part].replace(old.encode(), new.encode(), 1)

    def add(self, part, content, kind):
        self.parts[part] = content.encode() if isinstance(content, str) else content
        kind = kind if "/" in kind else f"{TYPES}.spreadsheetml.{kind}+xml"
        self.replace("[Content_Types].xml", "</Types>", f'<Override PartName="/{part}" ContentType="{kind}"/></Types>')

    def link(self, part, kind, target, external=False):
        folder, _, name = part.rpartition("/")
        empty = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"></Relationships>'
        links = f"{folder}/_rels/{name}.rels"
        link_id = f"rId{self.parts.setdefault(links, empty).count(b'<Relationship ') + 1}"
        kind, mode = kind if "/" in kind else f"{LINKS}/{kind}", ' TargetMode="External"' if external else ""
        new = f'<Relationship Id="{link_id}" Type="{kind}" Target="{target}"{mode}/>'
        self.replace(links, "</Relationships>", f"{new}</Relationships>")
        return link_id

    def before(self, sheet, markup, *tags):
        """Puts an element in front of the first of those tags that the sheet has."""
        first = next(tag for tag in tags if tag.encode() in self.parts[self.sheets[sheet]])
        self.replace(self.sheets[sheet], first, markup + first)

    def sheet(self, name, cells=(), state="visible"):
        self.sheets[name] = part = f"xl/worksheets/sheet{len(self.sheets) + 1}.xml"
        columns = '<cols><col min="1" max="1" width="31" customWidth="1"/></cols>'
        margins = '<pageMargins left="1" right="1" top="1" bottom="1" header="0.3" footer="0.3"/>'
        root = f'<worksheet xmlns="{MAIN}" xmlns:r="{LINKS}" {EXTENDED}>'
        self.add(part, f"{root}{columns}<sheetData></sheetData>{margins}</worksheet>", "worksheet")
        link_id = self.link("xl/workbook.xml", "worksheet", part.removeprefix("xl/"))
        entry = f'<sheet name="{escape(name)}" sheetId="{len(self.sheets)}" state="{state}" r:id="{link_id}"/>'
        self.replace("xl/workbook.xml", "</sheets>", f"{entry}</sheets>")
        for address, content in dict(cells).items():
            self.type(name, address, content)

    def type(self, sheet, address, content, stored=0, style=None):
        """A constant, a formula with a stored value, or the markup of a formula."""
        if isinstance(content, str) and content.startswith(("=", "<f")):
            kind, formula = "", content if content[0] == "<" else f"<f>{escape(content[1:])}</f>"
            inner = f"{formula}<v>{stored}</v>"
        elif isinstance(content, str):
            kind, inner = ' t="inlineStr"', f"<is><t>{escape(content)}</t></is>"
        else:
            kind, inner = "", "" if content is None else f"<v>{content}</v>"
        text, (_, row, column, _, _) = self.parts[self.sheets[sheet]].decode(), parse_area(address)
        rows = {int(it[1]): it for it in re.finditer(r'<row [^>]*?\br="(\d+)"[^>]*?(?:/>|>(.*?)</row>)', text, re.S)}
        found = re.finditer(r'<c r="([A-Z]+)\d+"( s="\d+")?[^>]*?(?:/>|>.*?</c>)', rows[row][0] if row in rows else "")
        cells = {column_number(it[1]): (it[0], it[2] or "") for it in found}
        look = cells.get(column, ("", ""))[1] if style is None else f' s="{style}"'
        cells[column] = (f'<c r="{address}"{look}{kind}>{inner}</c>', "")
        opening = re.match("<row [^>]*?(?=/?>)", rows[row][0])[0] if row in rows else f'<row r="{row}"'
        start = min((it.start() for number, it in rows.items() if number >= row), default=text.index("</sheetData>"))
        new = re.sub(' spans="[^"]*"', "", opening) + ">" + "".join(cells[at][0] for at in sorted(cells)) + "</row>"
        self.parts[self.sheets[sheet]] = (
            text[:start] + new + text[rows[row].end() if row in rows else start :]
        ).encode()

    def name(self, name, definition, sheet=None):
        scope = "" if sheet is None else f' localSheetId="{list(self.sheets).index(sheet)}"'
        new = f'<definedName name="{name}"{scope}>{escape(definition)}</definedName>'
        self.replace("xl/workbook.xml", "</definedNames>", f"{new}</definedNames>")

    def style(self, name, markup):
        """Appends to a list of the style sheet, and gives the new entry's number."""
        text = self.parts["xl/styles.xml"].decode()
        number = int(re.search(f'<{name} count="(\\d+)"', text)[1])
        text = text.replace(f'<{name} count="{number}"', f'<{name} count="{number + 1}"')
        self.parts["xl/styles.xml"] = text.replace(f"</{name}>", f"{markup}</{name}>").encode()
        return number

    def green(self):
        fill = self.style(
            "fills", '<fill><patternFill patternType="solid"><fgColor rgb="FF92D050"/></patternFill></fill>'
        )
        return self.style(
            "cellXfs", f'<xf numFmtId="0" fontId="0" fillId="{fill}" borderId="0" xfId="0" applyFill="1"/>'
        )

    def notes(self, sheet, texts, threaded=()):
        """`threaded` lists the cells whose note is a threaded comment, which Excel also stores as a plain one."""
        part, number = self.sheets[sheet], len(self.parts)
        ids = {at: f"{{00000000-0000-0000-0000-{number:06}{count:06}}}" for count, at in enumerate(texts)}
        authors = "".join(f"<author>{f'tc={ids[at]}' if at in threaded else f'Checker {at}'}</author>" for at in texts)
        comments = "".join(
            f'<comment ref="{at}" authorId="{count}" shapeId="0" xr:uid="{ids[at]}">'
            f"<text><t>{text}</t></text></comment>"
            for count, (at, text) in enumerate(texts.items())
        )
        content = f'<comments xmlns="{MAIN}" {EXTENDED}><authors>{authors}</authors><commentList>{comments}'
        self.add(f"xl/comments{number}.xml", f"{content}</commentList></comments>", "comments")
        self.link(part, "comments", f"../comments{number}.xml")
        boxes = "".join(
            f'<v:shape id="_x0000_s{1025 + count}" type="#_x0000_t202" style="position:absolute;visibility:hidden">'
            f'<v:textbox><div>a<br>b</div></v:textbox><x:ClientData ObjectType="Note">'
            f"<x:Anchor>{at.left}, 15, {at.top}, 2, "
            f"{at.left + 2}, 15, {at.top + 4}, 4</x:Anchor>"
            f"<x:Row>{at.top - 1}</x:Row><x:Column>{at.left - 1}</x:Column>"
            "</x:ClientData></v:shape>"
            for count, at in enumerate(map(parse_area, texts))
        )
        prefixes = {"v": "vml", "o": "office:office", "x": "office:excel"}
        root = " ".join(f'xmlns:{prefix}="urn:schemas-microsoft-com:{name}"' for prefix, name in prefixes.items())
        kinds = '<o:shapelayout v:ext="edit"><o:idmap v:ext="edit" data="1"/></o:shapelayout>'
        kinds += '<v:shapetype id="_x0000_t202"/>'
        self.parts[f"xl/drawings/vmlDrawing{number}.vml"] = f"<xml {root}>{kinds}{boxes}</xml>".encode()
        self.by_ending("vml", f"{TYPES}.vmlDrawing")
        link_id = self.link(part, "vmlDrawing", f"../drawings/vmlDrawing{number}.vml")
        self.before(sheet, f'<legacyDrawing r:id="{link_id}"/>', *_BEFORE_THE_END[1:])
        if threaded:
            space = f'xmlns="{OFFICE}/spreadsheetml/2018/threadedcomments"'
            threads = "".join(
                f'<threadedComment ref="{at}" personId="{PERSON}" id="{ids[at]}">'
                f"<text>{texts[at]}</text></threadedComment>"
                for at in threaded
            )
            name, kind = "threadedComments/threadedComment1.xml", "application/vnd.ms-excel"
            self.add(
                f"xl/{name}", f"<ThreadedComments {space}>{threads}</ThreadedComments>", f"{kind}.threadedcomments+xml"
            )
            self.link(part, f"{OFFICE}/2017/10/relationships/threadedComment", f"../{name}")
            people = f'<personList {space}><person displayName="A. Checker" id="{PERSON}"/></personList>'
            self.add("xl/persons/person.xml", people, f"{kind}.person+xml")
            self.link("xl/workbook.xml", f"{OFFICE}/2017/10/relationships/person", "persons/person.xml")

    def by_ending(self, ending, kind):
        if f'Extension="{ending}"'.encode() not in self.parts["[Content_Types].xml"]:
            self.replace(
                "[Content_Types].xml", "<Default ", f'<Default Extension="{ending}" ContentType="{kind}"/><Default '
            )

    def _drawing(self, sheet):
        links = open_package(zipped(self.parts)).links(self.sheets[sheet])
        if part := next((link.target for link in links if link.kind == "drawing"), None):
            return part
        part = f"xl/drawings/drawing{len(self.parts)}.xml"
        root = f'<xdr:wsDr xmlns:xdr="{DRAWING}/spreadsheetDrawing" xmlns:a="{DRAWING}/main"></xdr:wsDr>'
        self.add(part, root, f"{TYPES}.drawing+xml")
        link_id = self.link(self.sheets[sheet], "drawing", f"../{part[3:]}")
        self.before(sheet, f'<drawing r:id="{link_id}"/>', *_BEFORE_THE_END)
        return part

    def _anchor(self, part, cells, content):
        area, corners = parse_area(cells), ""
        for name, (row, column) in (("from", area[1:3]), ("to", area[3:])):
            corners += f"<xdr:{name}><xdr:col>{column - 1}</xdr:col><xdr:colOff>0</xdr:colOff>"
            corners += f"<xdr:row>{row - 1}</xdr:row><xdr:rowOff>0</xdr:rowOff></xdr:{name}>"
        anchor = f'<xdr:twoCellAnchor editAs="oneCell">{corners}{content}<xdr:clientData/></xdr:twoCellAnchor>'
        self.replace(part, "</xdr:wsDr>", f"{anchor}</xdr:wsDr>")

    _OUTLINE = (
        '<xdr:spPr><a:xfrm><a:off x="0" y="0"/><a:ext cx="1143000" cy="762000"/></a:xfrm>'
        '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></xdr:spPr>'
    )

    def picture(self, sheet, cells):
        part, self.parts["xl/media/image1.png"] = self._drawing(sheet), sketch()
        self.by_ending("png", "image/png")
        fill = f'<a:blip xmlns:r="{LINKS}" r:embed="{self.link(part, "image", "../media/image1.png")}"/><a:stretch/>'
        name = '<xdr:nvPicPr><xdr:cNvPr id="20" name="Sketch"/><xdr:cNvPicPr/></xdr:nvPicPr>'
        self._anchor(part, cells, f"<xdr:pic>{name}<xdr:blipFill>{fill}</xdr:blipFill>{self._OUTLINE}</xdr:pic>")

    def text_box(self, sheet, cells, linked_cell):
        name = '<xdr:nvSpPr><xdr:cNvPr id="21" name="Box"/><xdr:cNvSpPr/></xdr:nvSpPr>'
        text = "<xdr:txBody><a:bodyPr/><a:p><a:r><a:t>See drawing 12</a:t></a:r></a:p></xdr:txBody>"
        self._anchor(
            self._drawing(sheet), cells, f'<xdr:sp textlink="{linked_cell}">{name}{self._OUTLINE}{text}</xdr:sp>'
        )

    def chart(self, sheet, cells, values):
        part, name = self._drawing(sheet), f"charts/chart{len(self.parts)}.xml"
        stale = '<c:numCache><c:ptCount val="1"/><c:pt idx="0"><c:v>-1</c:v></c:pt></c:numCache>'
        series = f'<c:idx val="0"/><c:order val="0"/><c:val><c:numRef><c:f>{values}</c:f>{stale}</c:numRef></c:val>'
        plot = f"<c:chart><c:plotArea><c:pieChart><c:ser>{series}</c:ser></c:pieChart></c:plotArea></c:chart>"
        self.add(
            f"xl/{name}",
            f'<c:chartSpace xmlns:c="{DRAWING}/chart">{plot}</c:chartSpace>',
            f"{TYPES}.drawingml.chart+xml",
        )
        chart = (
            f'<c:chart xmlns:c="{DRAWING}/chart" xmlns:r="{LINKS}" r:id="{self.link(part, "chart", f"../{name}")}"/>'
        )
        frame = (
            '<xdr:nvGraphicFramePr><xdr:cNvPr id="22" name="Pie"/><xdr:cNvGraphicFramePr/></xdr:nvGraphicFramePr>'
            '<xdr:xfrm><a:off x="0" y="0"/><a:ext cx="0" cy="0"/></xdr:xfrm>'
            f'<a:graphic><a:graphicData uri="{DRAWING}/chart">{chart}</a:graphicData></a:graphic>'
        )
        self._anchor(part, cells, f"<xdr:graphicFrame>{frame}</xdr:graphicFrame>")

    def table(self, sheet, name, cells, columns):
        part = f"tables/table{len(self.parts)}.xml"
        listed = "".join(f'<tableColumn id="{at}" name="{column}"/>' for at, column in enumerate(columns, 1))
        root = f'<table xmlns="{MAIN}" id="{len(self.parts)}" name="{name}" displayName="{name}" ref="{cells}">'
        self.add(
            f"xl/{part}", f'{root}<autoFilter ref="{cells}"/><tableColumns>{listed}</tableColumns></table>', "table"
        )
        link_id = self.link(self.sheets[sheet], "table", f"../{part}")
        self.before(sheet, f'<tableParts count="1"><tablePart r:id="{link_id}"/></tableParts>', *_BEFORE_THE_END[3:])

    def other_workbook(self, value):
        """Its cell is then [1]Rates!$A$1."""
        part = "xl/externalLinks/externalLink1.xml"
        link_id = self.link(part, "externalLinkPath", "rates.xlsx", external=True)
        cell = f'<sheetData sheetId="0"><row r="1"><cell r="A1"><v>{value}</v></cell></row></sheetData>'
        book = f'<sheetNames><sheetName val="Rates"/></sheetNames><sheetDataSet>{cell}</sheetDataSet>'
        book = f'<externalBook xmlns:r="{LINKS}" r:id="{link_id}">{book}</externalBook>'
        self.add(part, f'<externalLink xmlns="{MAIN}">{book}</externalLink>', "externalLink")
        entry = f'<externalReference r:id="{self.link("xl/workbook.xml", "externalLink", part[3:])}"/>'
        self.replace(
            "xl/workbook.xml", "<definedNames>", f"<externalReferences>{entry}</externalReferences><definedNames>"
        )
