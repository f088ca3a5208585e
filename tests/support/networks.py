"""Seeded street networks, as PIPE_NETWORK's tables and as EPANET solves them."""

import tempfile
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial import Delaunay

from xlhydro.hydraulics.networks.newton import Network
from xlhydro.hydraulics.pipes.pipe_sets import Pipes
from xlhydro.hydraulics.pipes.pumps import PumpCurve


@dataclass
class Streets:
    """In SI. Nodes and pipes are known by their places; `pumps` maps a pipe's place to (flow, head) points."""

    start: np.ndarray
    end: np.ndarray
    length: np.ndarray
    diameter: np.ndarray
    friction: np.ndarray
    k_minor: np.ndarray
    status: list
    head: np.ndarray
    demand: np.ndarray
    law: str = "c_factor"
    pumps: dict = field(default_factory=dict)

    def tables(self):
        pipes = [["id", "from", "to", "length", "diameter", self.law, "fittings", "status", "pump_curve"]]
        columns = (self.start, self.end, self.length, self.diameter, self.friction, self.k_minor)
        for at, (start, end, *pipe) in enumerate(zip(*(column.tolist() for column in columns), strict=True)):
            curve = "; ".join(f"{flow} @ {head}" for flow, head in self.pumps.get(at, ()))
            pipes.append([f"P{at}", start, end, *([""] * 4 if curve else pipe), self.status[at], curve])
        nodes = [["id", "head", "demand"]]
        for at, (head, demand) in enumerate(zip(self.head.tolist(), self.demand.tolist(), strict=True)):
            nodes.append([at, "", demand] if np.isnan(head) else [at, head, ""])
        return pipes, nodes

    def network(self):
        """The solver's own input, with water's viscosity."""
        status, is_pump = np.array(self.status), np.isin(np.arange(len(self.start)), list(self.pumps))
        walls = {law: np.full(len(status), np.nan) for law in ("roughness", "c_factor", "friction_factor")}
        walls[self.law] = self.friction
        pipes = Pipes(self.length * ~is_pump, self.diameter, k_minor=self.k_minor * ~is_pump, **walls)
        curves = {at: PumpCurve(*np.array(points, float).T) for at, points in self.pumps.items()}
        one_way = (status == "cv") | is_pump
        return Network(self.start, self.end, pipes, 1e-6, self.head, self.demand, status == "closed", one_way, curves)

    def by_darcy(self):
        """The same streets with a roughness of 0.02 to 1.2 mm, the rougher where C was lower."""
        return replace(self, law="roughness", friction=2e-5 * (151 - self.friction))

    def epanet_input(self, accuracy):
        darcy = self.law == "roughness"
        lines = ["[OPTIONS]", "Units LPS", f"Headloss {'D-W' if darcy else 'H-W'}", f"Accuracy {accuracy}"]
        lines += ["[JUNCTIONS]", *(f"{at} 0 {1000 * self.demand[at]}" for at in np.flatnonzero(np.isnan(self.head)))]
        lines += ["[RESERVOIRS]", *(f"{at} {self.head[at]}" for at in np.flatnonzero(~np.isnan(self.head)))]
        for at, status in enumerate(self.status):
            link = f"P{at} {self.start[at]} {self.end[at]}"
            if at in self.pumps:
                lines += ["[CURVES]", *(f"C{at} {1000 * flow} {head}" for flow, head in self.pumps[at])]
                lines += ["[PUMPS]", f"{link} HEAD C{at}"]
            else:
                pipe = self.length[at], 1000 * self.diameter[at], self.friction[at] * (1000 if darcy else 1)
                lines += ["[PIPES]", " ".join(map(str, (link, *pipe, self.k_minor[at], status)))]
        return "\n".join([*lines, "[END]", ""])


def streets(pipes, seed, valves=0, pumps=0):
    """Scattered junctions, each joined to near neighbours, with 1.4 pipes a node and a reservoir for every 300."""
    rng = np.random.default_rng(seed)
    count = max(4, round(pipes / 1.4))
    points = rng.random((count, 2))
    triangles = Delaunay(points).simplices
    edges = np.unique(np.sort(np.vstack([triangles[:, side] for side in ([0, 1], [1, 2], [0, 2])]), axis=1), axis=0)
    cost = np.hypot(*(points[edges[:, 0]] - points[edges[:, 1]]).T) * rng.uniform(1, 3, len(edges))
    tree = minimum_spanning_tree(csr_array((cost, tuple(edges.T)), shape=(count, count)))
    in_tree = np.asarray(tree[edges[:, 0], edges[:, 1]]).ravel() > 0
    chosen = np.argsort(np.where(in_tree, 0, cost**0.3 * rng.random(len(cost))), kind="stable")[:pipes]
    start, end = rng.permuted(edges[chosen], axis=1).T.astype(np.intp)
    size = len(chosen)
    status = ["open"] * size
    for at in rng.choice(np.arange(count - 1, size), valves, replace=False):
        status[at] = str(rng.choice(["cv", "cv", "closed"]))
    head = np.full(count, np.nan)
    sources = rng.choice(count, 2 + count // 300, replace=False)
    head[sources] = rng.uniform(80, 100, len(sources))
    demand = np.where(np.isnan(head) & (rng.random(count) < 0.8), rng.uniform(0, 0.003 / count**0.15, count), 0)
    curves = {}
    for number in range(pumps):
        flow, lift = rng.uniform(0.02, 0.06), rng.uniform(55, 90)
        shapes = [[(1, 1)], [(0, 1.25), (1, 1), (2, 0.3)], [(0, 1.2), (0.5, 1.15), (1, 1), (1.5, 0.7), (2, 0.2)]]
        curves[size + number] = [(flow * x, lift * y) for x, y in shapes[number % 3]]
    start, end = np.r_[start, count + np.arange(pumps)], np.r_[end, rng.choice(np.flatnonzero(np.isnan(head)), pumps)]
    size += pumps
    return Streets(
        start,
        end,
        rng.uniform(50, 600, size),
        rng.choice([0.1, 0.15, 0.2, 0.25, 0.3, 0.4], size),
        rng.uniform(90, 150, size),
        np.where(rng.random(size) < 0.2, rng.uniform(0, 3, size), 0),
        status + ["open"] * pumps,
        np.r_[head, np.full(pumps, 20.0)],
        np.r_[demand, np.zeros(pumps)],
        pumps=curves,
    )


@contextmanager
def epanet(text):
    """EPANET 2.2 with this input file read, and nothing solved."""
    from wntr.epanet.toolkit import ENepanet  # takes seconds

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "network.inp")
        path.write_text(text)
        program = ENepanet()
        program.ENopen(str(path), str(path.with_suffix(".rpt")), "")
        try:
            yield program
        finally:
            program.ENclose()


def solve_at_time_zero(program):
    program.ENopenH()
    program.ENinitH(0)
    program.ENrunH()


def epanet_solution(network):
    """Flows [m3/s] and heads [m] of Streets, in its own order."""
    from wntr.epanet.util import EN

    with epanet(network.epanet_input(accuracy=1e-8)) as program:
        solve_at_time_zero(program)
        links = (program.ENgetlinkindex(f"P{at}") for at in range(len(network.start)))
        nodes = (program.ENgetnodeindex(str(at)) for at in range(len(network.head)))
        flows = [program.ENgetlinkvalue(link, EN.FLOW) / 1000 for link in links]
        return np.array(flows), np.array([program.ENgetnodevalue(node, EN.HEAD) for node in nodes])
