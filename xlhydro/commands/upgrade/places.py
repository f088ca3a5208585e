"""Where each cell of our sheets in an old workbook is in the new one, the user's own cells included."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import count
from typing import NamedTuple

from xlhydro.commands.upgrade.old_workbook import OldWorkbook
from xlhydro.workbooks.earlier import formula_words
from xlhydro.workbooks.kit import page as kit
from xlhydro.workbooks.kit.book import Book as Layout
from xlhydro.workbooks.kit.build import as_if_read
from xlhydro.xlsx import Sheet
from xlhydro.xlsx.addresses import LAST_COLUMN, LAST_ROW, Area, Position, cell_at, hull, outside

# Format 1's names that would have hidden a function in Excel, with today's; and those that had another meaning.
_FORMAT_1_NAMES = {
    "REYNOLDS": "REYNOLDS_NUMBER",
    "WAVE_SPEED": "CELERITY",
    "PUMP_HEAD": "DUTY_HEAD",
    "PUMP_POWER": "SHAFT_POWER",
    "TOTAL_VOLUME": "VOLUME_TOTAL",
    "RUNS_DEVIATION": "",
    "SCHEDULE_WALL": "",
}
_CHART_DATA, _CHART_COLUMNS = "ChartData", 8
_SMALL_ARRAY = 100


class Shift(NamedTuple):
    sheet: str
    down: int
    across: int


class Move(NamedTuple):
    """Cells of one column that stay together. `new` is None if today's template has nothing like them."""

    old: Area
    new: Area | None
    is_table: bool = False
    is_theirs: bool = False

    @property
    def shift(self) -> Shift | None:
        return self.new and Shift(self.new.sheet, self.new.top - self.old.top, self.new.left - self.old.left)


class NewPlaces:
    """`titles` has the name that each of the layout's sheets has in the new workbook."""

    def __init__(self, old: OldWorkbook, layout: Layout, titles: Mapping[str, str], is_format_1: bool) -> None:
        self.names = {name.upper(): _area(area, titles) for name, area in layout.names.items()}
        self.renamed = _FORMAT_1_NAMES if is_format_1 else {}
        # For each of our old sheets, the one that replaces it. What was added to hidden working goes to the first.
        self.homes = {sheet.name: titles.get(name, titles[layout.pages[0].name]) for name, sheet in old.sheets.items()}
        self.widths = {titles[page.name]: len(page.widths) for page in layout.pages}
        self._moves: dict[str, list[Move]] = {sheet: [] for sheet in self.homes}
        self._bands: list[tuple[Area, Shift]] = []
        # In the new workbook: cells that hold something, and those that a user's cell must keep clear of as well.
        self._filled: dict[str, list[Area]] = defaultdict(list)
        self._reserved: dict[str, list[Area]] = defaultdict(list)
        hidden = {sheet.name for name, sheet in old.sheets.items() if name not in titles}
        self._follow_names(old, hidden)
        new = self._reserve(layout, titles)
        for name, sheet in old.sheets.items():
            if name == _CHART_DATA and name in new:
                curves = dict(_curves(new[name][0]))
                self._moves[sheet.name] += [Move(it, curves.get(key), it.height > 1) for key, it in _curves(sheet)]
            self._follow_labels(sheet, old.ours[sheet.name], *new.get(name, (sheet, ())))

    def follow(self, area: Area) -> Area | None:
        """Where those cells are now. None if they have gone or been parted, or if other cells have come among them."""
        if area.sheet not in self.homes:
            return area
        moves = [move for move in self._moves[area.sheet] if move.old.meets(area)]
        if area.height == LAST_ROW:
            # A whole column stands for the table in it, and not for the titles above that.
            has_table = any(move.is_table for move in moves)
            moves = [move for move in moves if move.is_table or move.is_theirs or not has_table]
            shifts = {move.shift and move.shift._replace(down=0) for move in moves}
        else:
            shifts = {move.shift for move in moves}
        shift, *others = shifts or [self._shift_of_rows(area)]
        if others or shift is None:
            return None
        new = area.shifted(*shift)
        new = new._replace(bottom=LAST_ROW if area.bottom == LAST_ROW else self._last_row(area, shift))
        if not (1 <= new.top <= new.bottom <= LAST_ROW and 1 <= new.left <= new.right <= LAST_COLUMN):
            return None
        among = (it for it in self._filled[new.sheet] if it.meets(new) and (area.height < LAST_ROW or it.height > 1))
        return new if all(any(move.new and move.new.meets(it) for move in moves) for it in among) else None

    def has_moved(self, sheet: str) -> bool:
        return any(move.shift != (sheet, 0, 0) for move in self._moves.get(sheet, ()))

    def is_in_use(self, area: Area) -> bool:
        """Whether cells of the old workbook held anything of ours. Ask before `place`."""
        return any(move.old.meets(area) for move in self._moves[area.sheet])

    def is_reserved(self, area: Area) -> bool:
        return any(map(area.meets, self._reserved[area.sheet]))

    def shift_of(self, area: Area) -> Shift:
        """For what lies over cells: that of its first cell, whatever the others do."""
        corner = cell_at(area.sheet, area.corner)
        shifts = (move.shift for move in self._moves[area.sheet] if move.old.meets(corner))
        return next(shifts, None) or self._shift_of_rows(corner)

    def place(self, cells: Collection[Area], others: Iterable[Area]) -> list[tuple[Area, Area]]:
        """Finds room for one sheet's own cells, and other areas that must stay whole. Gives each block's two places.

        Adjoining rows form a block, which stays level with what it stood beside. If something is now in its way, it
        goes to the right of everything in its rows.
        """
        blocks, bottom, placed = list[list[Area]](), -1, []
        for area in sorted([*cells, *others]):
            blocks += [[]] if area.top > bottom + 1 else []
            blocks[-1].append(area)
            bottom = max(bottom, area.bottom)
        for block in blocks:
            whole, own = hull(block), set(block).intersection(cells)
            shift = self._shift_of_rows(whole)
            rows = whole._replace(left=1, right=LAST_COLUMN).shifted(*shift)
            taken = [*self._reserved[shift.sheet], *(band.shifted(*by) for band, by in self._bands)]
            level = list(filter(rows.meets, taken))
            if any(area.shifted(*shift).meets(it) for area in block for it in level):
                edge = max(self.widths[shift.sheet], *(it.right for it in level))
                shift = shift._replace(across=edge + 2 - whole.left)
            self._bands.append((whole, shift))
            self._moves[whole.sheet] += [Move(area, area.shifted(*shift), is_theirs=True) for area in own]
            self._filled[shift.sheet] += [area.shifted(*shift) for area in own]
            placed.append((whole, whole.shifted(*shift)))
        return placed

    def _shift_of_rows(self, area: Area) -> Shift:
        """For cells that are not ours: that of the user's block, the table beside them, or our nearest cell above."""
        if bands := [by for band, by in self._bands if band.meets(area)]:
            return bands[0]
        home, rows = self.homes[area.sheet], area._replace(left=1, right=LAST_COLUMN)
        moves = [(move, shift) for move in self._moves[area.sheet] if (shift := move.shift)]
        beside = [(both.height, it) for move, it in moves if move.is_table and (both := move.old.overlap(rows))]
        tables = [it for height, it in beside if 2 * height > area.height]
        above = [(old.top, -old.left, it) for (old, *_), it in moves if old.top <= area.top and it.sheet == home]
        sheet, down, _ = tables[0] if tables else max(above, default=(0, 0, Shift(home, 0, 0)))[2]
        return Shift(sheet, max(down, 1 - area.top), 0)

    def _last_row(self, area: Area, shift: Shift) -> int:
        """A range that reached a table's end reaches it still, and one in a table that is now shorter ends with it."""
        last = area.bottom + shift.down
        for move in self._moves[area.sheet]:
            if not (move.is_table and move.new and move.shift and move.shift[:2] == shift[:2]):
                continue
            inside = move.old.meets(area)
            if area.top < move.old.bottom <= area.bottom and (inside or move.old.bottom == area.bottom):
                # Unless it would run into the user's own cells, such as their total under it.
                added = area._replace(top=area.bottom + 1, bottom=move.new.bottom - shift.down)
                if not any(it.is_theirs and it.old.meets(added) for it in self._moves[area.sheet]):
                    last = max(last, move.new.bottom)
            if inside and area.bottom <= move.old.bottom:
                last = min(last, move.new.bottom)
        return last

    def _follow_names(self, old: OldWorkbook, hidden: Collection[str]) -> None:
        """A table's column takes its header along. A name in hidden working may since have been given another use."""
        inputs = {name.upper(): area for name, area in old.inputs.items()}
        for name, area in (old.names | inputs).items():
            if not area or area.sheet not in self.homes or area.width > 1:
                continue
            new = None if area.sheet in hidden else self.names.get(self.renamed.get(name, name))
            if new and new.width == 1 and area.height > 1 and new.height > 1:
                move = Move(area._replace(top=area.top - 1), new._replace(top=new.top - 1), is_table=True)
            else:
                move = Move(area, new if new and new.size == area.size else None)
            self._moves[area.sheet].append(move)
        for cell in (it for it in old.units if not self.is_in_use(it)):
            new = self.follow(cell.shifted(cell.sheet, 0, -1))
            self._moves[cell.sheet].append(Move(cell, new and new.shifted(new.sheet, 0, 1)))
        for name, area in old.past_the_end.items():
            column, new = old.inputs[name], self.names[name.upper()]
            shift = Shift(new.sheet, new.top - column.top, new.left - column.left)
            self._moves[area.sheet].append(Move(area, area.shifted(*shift)))

    def _reserve(self, layout: Layout, titles: Mapping[str, str]) -> dict[str, tuple[Sheet, Collection[Position]]]:
        """Notes what today's template takes up. Gives each sheet, and its cells that have no name."""
        sheets: dict[str, tuple[Sheet, Collection[Position]]] = {}
        for page in layout.pages:
            sheet, title = as_if_read(page), titles[page.name]
            sheet.name = title
            named = [area for area in self.names.values() if area.sheet == title and area.width == 1]
            cells = _unnamed(sheet, [*sheet.formulas, *outside(sheet.values, named)], named)
            sheets[page.name] = sheet, cells
            self._filled[title] += [*named, *(cell_at(title, at) for at in cells)]
            used = [it.area for it in page.entries if page.header_row is None or it.area.row <= page.header_row]
            used += [*(area for area, _ in page.arrays), *map(page.under, page.figures)]
            used += [layout.names[f"{it.name}_beyond"] for it in layout.tables.values() if it.body.sheet == page.name]
            self._reserved[title] += [_area(area, titles) for area in used]
            if page.header_row is not None:
                self._reserved[title].append(Area(title, page.header_row + 1, 1, LAST_ROW, max(page.column_styles) + 1))
        return sheets

    def _follow_labels(self, old: Sheet, ours: Collection[Position], new: Sheet, cells: Collection[Position]) -> None:
        """Our cells that have no name: a text is known by itself, and a result by its label and unit."""
        moves = self._moves[old.name]
        left = _unnamed(old, ours, [move.old for move in moves])
        for with_label in (True, False):
            today = _by_text(new, cells, new.values, with_label)
            for key, places in _by_text(old, left, ours, with_label).items():
                if len(places) == len(today[key]):
                    pairs = zip(places, today[key], strict=True)
                    moves += [Move(cell_at(old.name, at), cell_at(new.name, to)) for at, to in pairs]
                    left, cells = set(left) - set(places), set(cells) - set(today[key])
        moves += [Move(cell_at(old.name, at), None) for at in left]
        columns = [it._replace(left=at, right=at) for it in old.arrays(ours) for at in range(it.left, it.right + 1)]
        moves += [Move(area, None) for area in columns if not self.is_in_use(area)]


def _area(area: kit.Area, titles: Mapping[str, str]) -> Area:
    return Area(titles[area.sheet], *(corner + 1 for corner in area.corners))


def _unnamed(sheet: Sheet, cells: Collection[Position], named: Iterable[Area]) -> Collection[Position]:
    """Those cells, and the others of each small array, that lie in none of the areas."""
    small = (at for area in sheet.arrays(set(cells)) if area.size <= _SMALL_ARRAY for at in area.positions())
    return outside({*cells, *small}, named)


def _by_text(
    sheet: Sheet, cells: Collection[Position], ours: Collection[Position], with_label: bool
) -> dict[tuple[object, ...], list[Position]]:
    """The cells in reading order, by what they say and what stands on either side of them."""
    rows = {row for row, _ in cells}
    constants = [at for at in ours if at[0] in rows and at not in sheet.formulas]
    texts = {at: sheet.values[at] for at in outside(constants, sheet.arrays())}
    found: dict[tuple[object, ...], list[Position]] = defaultdict(list)
    for row, column in sorted(cells):
        label = texts.get((row, column - 1))
        if (row, column) in texts:
            found["text", texts[row, column], with_label and texts.get((row, column - 2))].append((row, column))
        elif label is not None:
            found["result", label, texts.get((row, column + 1))].append((row, column))
        elif (row, column) in sheet.formulas:
            formula = sheet.formulas[row, column].text
            found["formula", formula_words(formula) or formula.replace("'", "")].append((row, column))
    return found


def _curves(sheet: Sheet) -> Iterator[tuple[tuple[object, ...], Area]]:
    """The label, x and y columns of each curve in our hidden chart data, as kit/charts.py lays them out."""
    for left in range(1, sheet.last_cell()[1] + 1, _CHART_COLUMNS):
        top, seen = 2, list[object]()
        for row in count(2):
            curve, points, style = (sheet.values.get((row, left + at)) for at in (1, 2, 3))
            if not isinstance(points, float):
                break
            seen.append((curve, style))
            for column in range(left + 4, left + 7):
                key = (column, curve, style, seen.count((curve, style)))
                yield key, Area(sheet.name, top, column, top + int(points) - 1, column)
            top += int(points)
