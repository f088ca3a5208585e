"""Text in whatever encoding, split at its own separator."""

import csv
import io
import math
import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import partial

from xlhydro.importers.grids import SPACES, Grid, Row, numbers_in
from xlhydro.importers.hints import Question
from xlhydro.problems import UserError

_MOST_LINES = 1_048_576
_LONGEST_LINE = 20_000
# A comma is last, as it also marks decimals and stands in headers.
_SEPARATORS = ("\t", ";", "|", ",")
# A table has few letters to go by. Given more code pages than these, the library takes m³ for Polish or Japanese.
# It stops at UTF-8 only once it has tried ASCII. It breaks a tie by the alphabet, so Windows-1251 is listed as its
# Kazakh variant, which has the same Russian letters and comes after Western European.
_ENCODINGS = ["ascii", "utf_8", "utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1252", "kz1048"]
# What another code page looks like when it has been taken for the Western one, as a lone short label can be.
_NOT_WESTERN = re.compile(
    r"[^\x00-\x7f\xa0À-ÿ°²³µ±·£€½¼¾–—‘’“”]|[À-ÿ]{3}|[a-z][À-Þ]|[^\W\d][³£±¼¾][^\W\d]"
    r"|^(?!.*[A-Za-z]).*(?![Øø×]|\bà\b)[À-ÿ]"  # Accented letters and no others, as in Ê1.
)
# The same for Cyrillic: signs that its names do not have, or a capital in the middle of a word.
_NOT_CYRILLIC = re.compile(r"[^\x00-\x7f\xa0А-яЁёЄєІіЇїҐґЎў№°±µ·–—‘’“”«»]|[а-я][А-ЯЁЄІЇ]")
_GARBLED = {"cp1252": _NOT_WESTERN, "cp1251": _NOT_CYRILLIC}
_CODE_PAGES = (*(f"cp{it}" for it in (1252, 1250, 1251, 1253, 1254, 1257, 850, 932, 936, 949)), "mac_roman")
_NOT_TEXT = "it is neither text nor a workbook; save the data as .xlsx or .csv"
_WIDE_GAP = re.compile(r"\s{2,}")
_WORDS = re.compile(r'"([^"]*)"|(\S+(?: +[(\[][^)\]]*[)\]])?)')
_ALL_BRACKETED = re.compile(r"\s*([(\[][^\s()\[\]]*[)\]]\s*)+")


def decode(content: bytes, encoding: str | None) -> tuple[str, str]:
    """The text with plain line ends, and its code page if that had to be guessed."""
    from charset_normalizer import from_bytes

    code_page = ""
    if encoding is None:
        # Short names among figures look like noise to it, and are too few to show a language.
        readings = from_bytes(content, cp_isolation=_ENCODINGS, threshold=math.inf, language_threshold=math.inf)
        # Other text is next to never valid UTF-8 by chance. Most is valid UTF-16, but then has no lines.
        if (found := max(readings, key=lambda it: (it.encoding == "utf_8", "\n" in str(it)), default=None)) is None:
            raise UserError(f"{_NOT_TEXT}, or name its encoding, like --encoding cp932")
        encoding = found.encoding.replace("kz1048", "cp1251")
        code_page = encoding if encoding.startswith("cp") else ""
    try:
        text = content.decode(encoding)
    except LookupError:
        raise UserError(f"the encoding {encoding} is not known; name one like cp1252, cp1251 or shift_jis") from None
    except UnicodeError:
        raise UserError(f"it is cut short, or is not {encoding} text; save the data as .xlsx or .csv") from None
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").replace("\ufeff", "").rstrip("\x1a\0")
    if not text.strip():
        raise UserError("it is empty")
    if re.search(r"[\x00-\x08]", text):
        raise UserError(_NOT_TEXT)
    return text, code_page


def vet_code_page(name: str, code_page: str, where: str) -> None:
    """Raises a Question if a name that was read in a guessed code page looks garbled."""
    if _GARBLED[code_page].search(name):
        raw = name.encode(code_page, "replace")
        choices = {f"{raw.decode(page, 'replace')[:40]}  ({page})": {"encoding": page} for page in _CODE_PAGES}
        fault = f"its encoding is not clear from {where}"
        raise Question(fault, "name it, like --encoding cp1250", "Which of these reads right?", choices)


def grids(text: str, code_page: str) -> list[Grid]:
    """Split at the first separator that gives it the shape of a table. Failing that, in every way."""
    if text.count("\n") > _MOST_LINES or re.search(rf"(?m)^[^\n]{{{_LONGEST_LINE}}}", text):
        raise UserError("it has more lines, or longer ones, than a sheet can hold; split it")
    grid = partial(Grid, code_page=code_page)
    separated = [grid(partial(_separated, text, each), separator=each) for each in _SEPARATORS if each in text]
    spaced = [grid(partial(_spaced, text, split), separator=SPACES) for split in (_WIDE_GAP.split, _at_any_gap)]
    spaced.sort(key=_evenness, reverse=True)
    return next(([each] for each in separated if each.header_row is not None), separated + spaced)


def _evenness(grid: Grid) -> tuple[bool, int]:
    """Whether some row of words is as wide as most rows of figures, and how many those are."""
    widths = Counter(len(cells) for _, cells in grid.opening if numbers_in(cells) * 2 >= len(cells))
    usual, count = (widths.most_common(1) or [(0, 0)])[0]
    return any(len(cells) == usual and not numbers_in(cells) for _, cells in grid.opening), count


def _separated(text: str, separator: str) -> Iterator[Row]:
    # The last line shows whether a quote was left open, as the reader would then swallow it.
    reader = csv.reader(io.StringIO(text + "\n\x01"), delimiter=separator, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if cells == ["\x01"]:
                return
            if any("\n" in cell and (cell.endswith("\x01") or cell.count(separator) >= len(cells)) for cell in cells):
                break
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise UserError(f'line {line} opens a quote (") that it does not close; mend that line')


def _spaced(text: str, split: Callable[[str], list[str]]) -> Iterator[Row]:
    return ((number, split(line.strip())) for number, line in enumerate(io.StringIO(text), 1))


def _at_any_gap(line: str) -> list[str]:
    """A unit in brackets stays with the word before it, but a row of nothing else is a row of units."""
    if _ALL_BRACKETED.fullmatch(line):
        return line.split()
    return [in_quotes or bare for in_quotes, bare in _WORDS.findall(line)]
