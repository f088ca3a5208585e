"""The water-network template's example: a well and a tower serve a town, and a valve its lower part."""

from xlhydro.workbooks.kit import Book
from xlhydro.workbooks.kit.declaration import Example

# ID, level, demand, x and y.
_JUNCTIONS = (
    ("J1", (102, 335), None, 200, 500),
    ("J2", (106, 348), (3, 48), 600, 500),
    ("J3", (110, 361), (4, 64), 600, 900),
    ("J4", (114, 374), (3.5, 55), 1100, 900),
    ("J5", (108, 354), (6, 95), 1100, 500),
    ("J6", (118, 387), (2.5, 40), 1550, 900),
    ("J7", (112, 367), (3, 48), 1550, 500),
    ("J8", (96, 315), None, 1100, 330),
    ("J9", (96, 315), None, 1100, 210),
    ("J10", (84, 276), (2.5, 40), 1100, 0),
    ("J11", (80, 262), (2, 32), 650, 0),
    ("J12", (82, 269), (2, 32), 1550, 0),
)
# From, to, length and diameter.
_PIPES = (
    ("J1", "J2", (400, 1300), (250, 10)),
    ("J2", "J3", (400, 1300), (200, 8)),
    ("J2", "J5", (500, 1650), (200, 8)),
    ("J3", "J4", (500, 1650), (150, 6)),
    ("J4", "J5", (400, 1300), (150, 6)),
    ("J4", "J6", (450, 1500), (200, 8)),
    ("J5", "J7", (450, 1500), (200, 8)),
    ("J6", "J7", (400, 1300), (200, 8)),
    ("J6", "Tower", (320, 1050), (250, 10)),
    ("J5", "J8", (170, 550), (200, 8)),
    ("J9", "J10", (210, 700), (200, 8)),
    ("J10", "J11", (450, 1500), (150, 6)),
    ("J10", "J12", (450, 1500), (150, 6)),
)
_MORNING = (0.4, 0.35, 0.3, 0.3, 0.4, 0.7, 1.3, 1.7, 1.5, 1.2, 1.1, 1.1)
_DAY = (*_MORNING, 1.2, 1.1, 1, 1, 1.2, 1.5, 1.8, 1.5, 1.2, 0.9, 0.7, 0.55)


def small_town(book: Book) -> dict[str, Example]:
    pick, scale = book.pick, book.pick(1, 3.3)
    curve = pick(((0, 72), (40, 60), (65, 40)), ((0, 236), (630, 197), (1030, 131)))
    tower = pick((148, 3.5, 0.5, 6, 12), (486, 11.5, 1.5, 20, 40))
    return {
        "junctions": [
            (name, level, demand, None, None, None, round(x * scale), round(y * scale))
            for name, level, demand, x, y in _JUNCTIONS
        ],
        "reservoirs": [("Well", pick(98, 322), None, 0, round(500 * scale))],
        "tanks": [("Tower", *tower, None, None, None, round(1800 * scale), round(1100 * scale))],
        "pipes": [(f"P{at}", *row, "ductile iron") for at, row in enumerate(_PIPES, 1)],
        "pumps": [("Pump1", "Well", "J1", "Duty")],
        "valves": [("PRV1", "J8", "J9", pick(150, 6), "PRV", pick(28, 40))],
        "patterns": [("Day", multiplier, f"From {hour}:00") for hour, multiplier in enumerate(_DAY)],
        "curves": [("Duty", *point) for point in curve],
        "controls": [
            (f"PUMP Pump1 OPEN IF TANK Tower BELOW {pick(3, 10)}",),
            (f"PUMP Pump1 CLOSED IF TANK Tower ABOVE {pick(5.6, 18.5)}",),
        ],
        "demands": [("J5", pick(2, 32), None, "School")],
    }
