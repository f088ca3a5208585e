"""PIPELINE_DESIGN against an exhaustive search, a mixed-integer program, and the formulas that check a line."""

import math
import re
from itertools import combinations, groupby, pairwise, product

import numpy as np
import pytest

from tests.support.calls import columns, number, refusal, report, warnings
from xlhydro.cells.values import CellError
from xlhydro.formulas import evaluate

NAME, G, WEIGHT = "PIPELINE_DESIGN", 9.80665, 998.207 * 9.80665
LEAST, FASTEST, CHANGE = 2.0, 2.5, 6
FLAT = [["station", "elevation"], [0, 0], [2000, 0]]


def hazen(flow, bore, length):
    """EPANET's form, in feet."""
    return 4.727 * length * (flow / 0.3048**3 / 130) ** 1.852 / (bore / 0.3048) ** 4.871


class Small:
    """A seeded line of five reaches, with four pipes to choose from."""

    def __init__(self, seed, fall):
        rng = np.random.default_rng(seed)
        self.stations = np.arange(6) * 100.0
        self.levels = np.round(-fall * self.stations / self.stations[-1] + np.append(0, rng.uniform(-14, 5, 5)), 1)
        sloping = np.hypot(100, np.diff(self.levels))
        self.lengths = sloping if sloping.sum() > 1.02 * 500 else np.diff(self.stations)
        self.offtakes = np.r_[0, rng.choice([0, 0, 0.003], 4), 0]
        self.flows = 0.025 - np.cumsum(self.offtakes)
        self.k = np.append(rng.choice([0.0, 2.0], 5), 0)
        self.shortest = rng.choice([0, 125, 225])
        self.bores = np.array([0.125, 0.16, 0.115, 0.15]) * rng.uniform(0.92, 1.05)
        self.ratings, self.prices = np.array([40.0, 40, 90, 90]), np.array([10, 16, 15, 24]) * rng.uniform(0.9, 1.1, 4)
        self.source, self.delivery = 6.0, self.levels[-1] + 3

    def ask(self, output=None, **limits):
        survey = zip(self.stations, self.levels, self.offtakes, self.k, strict=True)
        pipes = zip("ABCD", self.bores, self.ratings * WEIGHT, self.prices, strict=True)
        limits |= {"min pressure head": LEAST, "max velocity": FASTEST, "min length": self.shortest, "c factor": 130}
        return evaluate(
            NAME,
            [
                [["station", "elevation", "offtake", "k"], *map(list, survey)],
                *(0.025, self.source, self.delivery),
                [["name", "diameter", "rating", "price"], *map(list, pipes)],
                [*map(list, limits.items()), ["change at every", 100]],
                output,
            ],
        )

    def walk(self, first, pipes):
        """Cost, loss to each point, and the head needed at the start for the minimum pressure; None if not allowed."""
        cost, lost, needs = 0.0, [0.0], []
        runs = [sum(self.lengths[at] for at, _ in run) for _, run in groupby(enumerate(pipes, first), lambda it: it[1])]
        if len(runs) > 1 and min(runs) < self.shortest:
            return None
        for at, pipe in enumerate(pipes, first):
            speed = self.flows[at] / (math.pi / 4 * self.bores[pipe] ** 2)
            if speed > FASTEST:
                return None
            cost += self.prices[pipe] * (self.lengths[at] + CHANGE * (at == first or pipe != pipes[at - first - 1]))
            moving = speed**2 / (2 * G)
            start = lost[-1] + self.k[at] * moving
            lost.append(start + hazen(self.flows[at], self.bores[pipe], self.lengths[at]))
            needs += [(at, start + moving), (at + 1, lost[-1] + moving)]
        return cost, lost, needs

    def bears(self, first, pipes, levels):
        points = (self.levels[at : at + 2] for at in range(first, first + len(pipes)))
        return all((at - z).max() <= self.ratings[pipe] for pipe, z, at in zip(pipes, points, levels, strict=True))

    def section(self, first, last):
        level = self.levels[first] + 4 if first else self.source
        arrival, best = self.delivery if last == 5 else self.levels[last] + 4, math.inf
        for pipes in product(range(4), repeat=last - first):
            if (walked := self.walk(first, pipes)) and self.bears(first, pipes, [level] * len(pipes)):
                cost, lost, needs = walked
                if level - lost[-1] >= arrival and all(level - loss >= self.levels[at] + LEAST for at, loss in needs):
                    best = min(best, cost)
        return best

    def gravity(self, tank_price):
        costs = {pair: self.section(*pair) for pair in combinations(range(6), 2)}
        plans = (pairwise((0, *tanks, 5)) for count in range(5) for tanks in combinations(range(1, 5), count))
        return min(sum(costs[pair] + tank_price for pair in plan) - tank_price for plan in plans)

    def pumped(self, price_of_head):
        standing = np.maximum(np.maximum.accumulate(self.levels) + LEAST + FASTEST**2 / (2 * G), self.delivery)
        best = math.inf
        for pipes in product(range(4), repeat=5):
            if walked := self.walk(0, pipes):
                cost, lost, needs = walked
                head = max(self.source, self.delivery + lost[-1], *(self.levels[at] + LEAST + it for at, it in needs))
                head = self.source + math.ceil(100 * (head - self.source)) / 100
                working = [head - np.array(lost[at : at + 2]) for at in range(5)]
                if self.bears(0, pipes, working) and self.bears(0, pipes, np.maximum(standing[:5], self.source)):
                    best = min(best, cost + price_of_head * (head - self.source))
        return best

    def cost_of(self, table):
        if isinstance(table, CellError):
            return math.inf, 0
        rows = table[1:]
        allowances = sum(CHANGE * self.prices["ABCD".index(row[2])] for row in rows)
        return sum(row[10] for row in rows) + allowances, sum(row[9] != "" for row in rows)


@pytest.mark.parametrize(("fall", "tank_price"), [(14, None), (30, None), (150, None), (150, 300), (70, 100)])
def test_a_gravity_main_costs_what_an_exhaustive_search_finds(fall, tank_price):
    outcomes = set()
    for seed in range(8):
        line, price = Small(seed, fall), tank_price or 1e6
        cost, tanks = line.cost_of(line.ask(**{"tank depth": 4, "tank price": tank_price}))
        assert cost + tanks * price == pytest.approx(line.gravity(price), rel=1e-9), seed
        outcomes.add((math.isfinite(cost), tanks > 0))
    assert (True, fall > 60) in outcomes


def test_a_pumped_main_costs_what_an_exhaustive_search_finds():
    heads = set()
    for seed in range(16):
        line, energy = Small(seed, (-25, -60)[seed % 2]), {"energy price": (0.002, 0.02)[seed > 7], "years": 10}
        price_of_head = WEIGHT * 0.025 / 0.75 / 1000 * 24 * 365.25 * energy["energy price"] * 7.72173
        cost, _ = line.cost_of(line.ask(**energy))
        pumping = line.ask("energy_cost", **energy) if math.isfinite(cost) else 0
        assert cost + pumping == pytest.approx(line.pumped(price_of_head), rel=1e-4), seed
        heads.add(round(pumping / price_of_head))
    assert len(heads) > 8


def hilly(seed, fall, points=300, length=9000):
    rng, stations = np.random.default_rng(seed), np.linspace(0, length, points)
    waves = sum(rng.uniform(2, 8) * (np.cos(stations / rng.uniform(200, 1200)) - 1) for _ in range(3))
    levels = np.round(waves - fall * stations / length, 2).tolist()
    offtakes, fittings = {90: 0.01, 200: 0.005}, {0: "entrance", 120: "butterfly valve", points - 1: "exit"}
    rows = [[station, levels[at], offtakes.get(at), fittings.get(at)] for at, station in enumerate(stations.tolist())]
    return [["station", "elevation", "offtake", "fittings"], *rows]


@pytest.mark.parametrize(
    ("seed", "fall", "family"),
    [(1, 60, "PE100"), (2, 420, "uPVC"), (3, 90, "C900"), (4, -70, "ISO DI"), (5, -40, "PE100")],
)
def test_every_design_passes_the_checks_of_pipeline_hgl(seed, fall, family):
    survey = hilly(seed, fall)
    limits = [["min pressure head", 1], ["min velocity", 0.6], ["tank depth", 3], ["min length", 300]]
    limits += [["energy price", 0.1], ["price per kg", 3]] if fall < 0 else []
    args = (survey, 0.05, 5, survey[-1][1] + 2, family, limits)
    design, head = columns(NAME, *args), 5 + number(NAME, *args, "pump_head")
    assert min(design["length"]) >= 300 - 1e-6 or fall > 400
    assert sum(design["length"]) == pytest.approx(9000) and any(design["tank_level"]) == (fall > 400)
    stations, levels = ([row[at] for row in survey[1:]] for at in (0, 1))
    rows = {row[0]: [*row, None] for row in survey[1:]}
    for start, pipe in zip(design["from"], design["pipe"], strict=True):
        rows.setdefault(start, [start, float(np.interp(start, stations, levels)), None, None, None])[4] = pipe
    tanks = [(start, level) for start, level in zip(design["from"], design["tank_level"], strict=True) if level != ""]
    flow = 0.05
    for (start, upper), (end, lower) in pairwise([(0, head), *tanks, (9000, args[3])]):
        part = [list(rows[station]) for station in sorted(rows) if start <= station <= end]
        part[-1][4] = None
        pump = upper - 5 if fall < 0 else 0
        part = [[*row, None if at else pump] for at, row in enumerate(part)]
        line = ([[*survey[0], "diameter", "pump head"], *part], flow, upper - pump)
        lines = columns("PIPELINE_HGL", *line)
        assert warnings("PIPELINE_HGL", *line) == "OK" and not any("velocity" in note for note in lines["note"])
        assert min(lines["pressure_head"]) > 1 - 1e-6 and lines["egl"][-1] > lower - 1e-6
        flow -= sum(row[2] or 0 for row in part[:-1])


def test_a_long_line_is_within_half_a_per_cent_of_a_mixed_integer_program():
    from scipy.optimize import LinearConstraint, milp

    survey = [row[:2] for row in hilly(7, 45, points=61, length=6000)]
    levels = np.array([row[1] for row in survey[1:]])
    names = [f"{size} PE100 PN{rating}" for size in (160, 180, 200, 225, 250, 280) for rating in (6, 8, 10)]
    bores, outside, ratings = (
        np.array([number(f"PIPE_{it}", name) for name in names]) for it in ("ID", "OD", "RATING")
    )
    prices, blocks, count = 3000 * (outside**2 - bores**2), 60, len(names)
    moving = (0.04 / (np.pi / 4 * bores**2)) ** 2 / (2 * G)
    before, own = np.kron(np.tri(blocks), hazen(0.04, bores, 100)), np.kron(np.eye(blocks), moving)
    changes = np.kron(np.eye(blocks) - np.eye(blocks, k=-1), np.eye(count))
    spare = np.zeros((blocks, blocks * count))
    bears = ratings / WEIGHT >= 8 - np.minimum(levels[:-1], levels[1:])[:, None]
    best = milp(
        np.r_[np.tile(100 * prices, blocks), np.tile(CHANGE * prices, blocks)],
        constraints=[
            LinearConstraint(np.c_[np.kron(np.eye(blocks), np.ones(count)), spare], 1, 1),
            LinearConstraint(np.c_[before + own, spare], ub=8 - levels[1:] - LEAST),
            LinearConstraint(np.c_[changes, -np.eye(blocks * count)], ub=0),
        ],
        integrality=np.repeat([1, 0], blocks * count),
        bounds=(0, np.r_[bears.ravel(), np.ones(blocks * count)]),
        options={"mip_rel_gap": 1e-3},
    )
    pipes = [["name", "price"], *map(list, zip(names, prices.tolist(), strict=True))]
    limits = [["min pressure head", LEAST], ["c factor", 130], ["min length", 0], ["change at every", 100]]
    design = columns(NAME, survey, 0.04, 8, levels[-1], pipes, limits)
    cost = sum(design["cost"]) + CHANGE * sum(prices[names.index(name)] for name in design["pipe"])
    assert best.mip_dual_bound <= cost * (1 + 1e-6) <= 1.005 * best.fun


def test_two_sizes_agree_with_pipeline_size():
    stock = [[f"{size} PE100 SDR17"] for size in (110, 140, 180, 225)]
    exact = report("PIPELINE_SIZE", "30 L/s", 45, 2000, "0.1 mm", stock)
    design = columns(NAME, FLAT, "30 L/s", 55, 10, stock, [["roughness", "0.1 mm"], ["change at every", 4]])
    assert design["diameter"] == [exact["large_diameter"], exact["small_diameter"]]
    assert design["length"] == pytest.approx([exact["large_length"], exact["small_length"]], abs=4)


def test_the_larger_pipe_comes_first_though_the_exit_loss_would_have_it_last():
    survey = [[*FLAT[0], "fittings"], [0, 0, "entrance"], [2000, 0, "exit"]]
    assert columns(NAME, survey, 0.02, 40, 5, "PE100 SDR11")["pipe"] == ["160 PE100 SDR11", "140 PE100 SDR11"]


def test_us_units_give_the_same_design():
    survey, limits = hilly(1, 60), [["change at every", "50 m"], ["min length", "300 m"], ["price per kg", 3]]
    feet = [["station (m)", "elevation (m)", "offtake (m3/s)", "fittings"], *survey[1:]]
    metric = columns(NAME, survey, 0.05, 5, -70, "PE100", limits)
    us = columns(NAME, feet, "50 L/s", "5 m", "-70 m", "PE100", limits, None, "US")
    assert us["pipe"] == metric["pipe"] and us["cost"] == pytest.approx(metric["cost"])
    assert np.multiply(us["to"], 0.3048) == pytest.approx(metric["to"])


def test_a_fixed_stretch_and_a_placed_tank_are_kept():
    survey = [["station", "elevation", "pipe", "tank level"], [0, 100, None, None], [520, 90, "DN150 DI K9", None]]
    survey += [[560, 88, "any", None], [900, 70, None, 72], [2000, 40, None, None]]
    design = columns(NAME, survey, 0.015, 103, 42, "PE100")
    rows = list(zip(design["from"], design["to"], design["pipe"], design["tank_level"], strict=True))
    assert (520, 560, "DN150 DI K9", "") in rows and [row[0] for row in rows if row[3] == 72] == [900]


def test_an_offtake_at_the_first_station_leaves_the_design_of_the_flow_that_remains():
    survey = [[*FLAT[0], "offtake"], [0, 0, 0.01], [2000, 0, None]]
    drawn, plain = (columns(NAME, *it, 40, 5, "PE100") for it in ((survey, 0.03), (FLAT, 0.02)))
    assert drawn["pipe"] == plain["pipe"] and drawn["max_velocity"] == pytest.approx(plain["max_velocity"])
    assert number(NAME, survey, 0.03, 40, 5, "PE100", None, "residual_head") < 0.5


def test_the_minimum_pressure_is_eased_only_just_below_a_tank_and_is_noted_there():
    design = columns(NAME, [FLAT[0], [0, 300], [3000, 0]], 0.005, 301, 2, "uPVC", [["min pressure head", 5]])
    near = [at == 0 or level != "" for at, level in zip(design["from"], design["tank_level"], strict=True)]
    assert [head < 5 for head in design["min_pressure_head"]] == near == ["near a tank" in it for it in design["note"]]
    assert sum(near) == 2 and min(design["min_pressure_head"]) >= 0.5


def test_it_says_where_the_line_runs_full_only_if_throttled():
    survey = [["station", "elevation"], [0, 100], [1000, 96], [1100, 60], [1500, 10]]
    why = warnings(NAME, survey, 0.02, 103, 12, "PE100")
    assert "must be throttled by" in why and "from chainage 0 m to" in why


CREST = [["station", "elevation"], [0, 0], [800, 12], [2000, -30]]
KEPT = [[*FLAT[0], "pipe"], [0, 0, "160 PE100 PN10"], [900, 0, "any"], [2000, 0, None]]
UP_TO_A_TANK = [[*FLAT[0], "tank level"], [0, 0, None], [900, 0, 15], [2000, -30, None]]
VALLEY = [["station", "elevation"], [0, 0], [900, -300], [2000, -20]]


@pytest.mark.parametrize(
    ("args", "why"),
    [
        ((CREST, 0.02, 10, -28, "PE100"), "cannot run full: at chainage 800 m the pipe is 2 m above"),
        ((FLAT, 0.02, 5, 8, "PE100"), "at chainage 2000 m the delivery level is 3 m above"),
        (
            (CREST, 0.02, 13, -28, [["160 PE100 PN10"]]),
            "minimum pressure head cannot be met.*short of head by .* at chainage 800 m",
        ),
        (
            (VALLEY, 0.02, 5, -18, "PE100", None, None, "pressure=bar"),
            "at chainage 900 m is at least 2.6.. bar over the rating.*no break-pressure",
        ),
        ((VALLEY, 0.02, 5, 40, "uPVC", [["pump head", 50]]), "at chainage .* pump in stages"),
        ((FLAT, 90, 30, 0, "PE100"), "no pipe carries the 90 m3/s at chainage 0 m"),
        ((FLAT, 0.02, 12, 10, [["160 PE100 PN10"]]), "the delivery level cannot be reached: .* at chainage 2000 m"),
        ((KEPT, 0.02, 12, 10, "PE100"), "the pipe that is kept leaves the line short of head by"),
        ((UP_TO_A_TANK, 0.02, 12, -20, "PE100"), "at chainage 900 m the tank's level is 3 m above"),
        (([[*FLAT[0], "offtake"], [0, 0, None], [5, 0, 1], [9, 0, None]], 0.5, 9, 0, "PE100"), "row 2: the offtakes"),
    ],
)
def test_an_impossible_duty_is_refused_with_its_place(args, why):
    assert re.search(why, refusal(NAME, *args))


@pytest.mark.parametrize(
    ("pipes", "limits", "code", "why"),
    [
        ("PVC", None, "#N/A", '"uPVC"'),
        ("sch 40", None, "#VALUE!", "no tabulated rating"),
        ("PE100", [["energy price", 0.1]], "#VALUE!", "price per kg"),
        (
            [["name", "price"], ["160 PE100 PN10", 9], ["180 PE100 PN10", None]],
            None,
            "#VALUE!",
            "row 2: give its price",
        ),
        ([["name"], ["165 PE100 PN10"]], None, "#N/A", "160 and 180"),
        ("PE100", [["top speed", 2]], "#N/A", "top speed"),
    ],
)
def test_a_slip_in_the_pipes_or_limits_is_named(pipes, limits, code, why):
    assert why in refusal(NAME, FLAT, 0.02, 30, 0, pipes, limits, code=code)
