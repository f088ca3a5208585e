"""TEXT() for numbers. The engine drops exponents and the signs between digits: 0.00E+00, 0+000."""

import re
from decimal import ROUND_HALF_UP, Context, Decimal

_PIECE = re.compile(r'"[^"]*"|\\.|_.|[Ee][+-]0+|.', re.DOTALL)
_DIGITS = ("0", "#", "?")
_PADDING = {"0": "0", "#": "", "?": " "}
_ROUNDING = Context(prec=700, rounding=ROUND_HALF_UP)


def format_number(number: float, pattern: str) -> str | None:
    """None for a pattern that is not plainly a number's: a date, a fraction, a condition, General."""
    if pattern.lower() == "general":
        return f"{number:.10G}" if number else "0"
    sections: list[list[str]] = [[]]
    for piece in _PIECE.findall(pattern):
        if piece == ";":
            sections.append([])
        else:
            sections[-1].append(piece)
    chosen = 1 if number < 0 and len(sections) > 1 else 2 if number == 0 and len(sections) > 2 else 0
    if "[" in pattern or len(pattern) > 255 or any(piece.lower() in set("ymdhse/@*") for piece in sections[chosen]):
        return None
    text = _fill(Decimal(f"{abs(number):.15g}"), sections[chosen])
    return "-" + text if number < 0 and not chosen and re.search("[1-9]", text) else text


def _fill(number: Decimal, pieces: list[str]) -> str:
    number *= 100 ** pieces.count("%")
    mark = next((piece for piece in pieces if re.fullmatch(r"[Ee][+-]0+", piece)), "")
    pieces = list(pieces)
    grouped = False
    while "," in pieces:
        at = pieces.index(",")
        del pieces[at]
        if not at or pieces[at - 1] not in _DIGITS:
            pieces.insert(at, "\\,")
        elif at < len(pieces) and pieces[at] in _DIGITS:
            grouped = True
        else:
            number /= 1000
    point = pieces.index(".") if "." in pieces else len(pieces)
    before, after = pieces[:point], pieces[point:]
    places, whole_places = (sum(piece in _DIGITS for piece in side) for side in (after, before))
    unit = Decimal(1).scaleb(-places)
    if mark:
        step = max(whole_places, 1)
        power = number.adjusted() // step * step if number else 0
        if number.scaleb(-power).quantize(unit, context=_ROUNDING) >= 10**step:
            power += step
        number = number.scaleb(-power)
        sign = "-" if power < 0 else mark[1].replace("-", "")
        exponent = f'"{mark[0]}{sign}{abs(power):0{len(mark) - 2}}"'
        before, after = ([exponent if piece == mark else piece for piece in side] for side in (before, after))
    whole, _, fraction = f"{number.quantize(unit, context=_ROUNDING):f}".partition(".")
    if places and not whole_places:
        before.append("#")
    return _whole(whole.lstrip("0"), before, grouped) + _fraction(fraction.rstrip("0"), after)


def _whole(digits: str, pieces: list[str], grouped: bool) -> str:
    slots = [index for index, piece in enumerate(pieces) if piece in _DIGITS]
    texts = [_literal(piece) for piece in pieces]
    for slot in reversed(slots):
        taken = digits if slot == slots[0] else digits[-1:]
        texts[slot] = taken or _PADDING[pieces[slot]]
        digits = digits[:-1]
    if grouped and slots:
        span = slice(slots[0], slots[-1] + 1)
        texts[span] = [re.sub(r"(?<=\d)(?=(\d{3})+$)", ",", "".join(texts[span]))]
    return "".join(texts)


def _fraction(digits: str, pieces: list[str]) -> str:
    remaining = iter(digits)
    return "".join(next(remaining, _PADDING[piece]) if piece in _DIGITS else _literal(piece) for piece in pieces)


def _literal(piece: str) -> str:
    return piece if len(piece) == 1 else {'"': piece[1:-1], "_": " "}.get(piece[0], piece[1:])
