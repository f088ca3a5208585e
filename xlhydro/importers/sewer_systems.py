"""The structures and pipes of a sewer model, made into the tables of the sewer templates. All is in SI."""

import cmath
import math
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field

from xlhydro.importers.models import Remarks, Row


@dataclass
class SewerSystem:
    """A pipe's row also has its `name`, and its `path`: its points in plan as complex numbers, None where unknown."""

    structures: dict[str, Row] = field(default_factory=dict)
    pipes: list[Row] = field(default_factory=list)
    remarks: Remarks = field(default_factory=Remarks)

    def direct_pipes(self, outfalls: Collection[str] = ()) -> None:
        """Turn round each pipe that was drawn against its flow.

        That is a pipe which runs uphill and leads away from an outfall. Where no outfall is declared, the lowest end
        of the system is taken for one.
        """
        meeting: dict[str, list[Row]] = defaultdict(list)
        floors: dict[str, float] = {}
        for pipe in self.pipes:
            for at, invert in ((pipe["from"], pipe["invert_up"]), (pipe["to"], pipe["invert_down"])):
                meeting[at].append(pipe)
                floors[at] = min(floors.get(at, math.inf), math.inf if invert is None else invert)
        starts = {pipe["from"] for pipe in self.pipes}
        ends = [at for at, pipes in meeting.items() if at in outfalls or at not in starts or len(pipes) == 1]
        reached = set[str]()
        for end in sorted(ends, key=lambda at: (at not in outfalls, floors[at])):
            queue = [] if end in reached else [end]
            reached.add(end)
            for at in queue:
                for pipe in meeting[at]:
                    if pipe["to"] not in reached and pipe["to"] not in outfalls and _rises(pipe):
                        self._turn_round(pipe)
                    if pipe["from"] not in reached:
                        reached.add(pipe["from"])
                        queue.append(pipe["from"])

    def _turn_round(self, pipe: Row) -> None:
        pipe["from"], pipe["to"], pipe["path"] = pipe["to"], pipe["from"], pipe["path"][::-1]
        pipe["invert_up"], pipe["invert_down"] = pipe["invert_down"], pipe["invert_up"]
        self.remarks["These pipes were drawn against their flow, and were turned round"].append(pipe["name"])

    def measure_angles(self) -> None:
        """Give each pipe the turn, in plan, from its last stretch into the first stretch of the next pipe."""
        leaving = {pipe["from"]: pipe["path"] for pipe in self.pipes}
        for pipe in self.pipes:
            (a, b), (c, d) = pipe["path"][-2:], leaving.get(pipe["to"], [None, None])[:2]
            if None not in (a, b, c, d) and a != b and c != d:
                pipe["angle"] = math.radians(round(abs(math.degrees(cmath.phase((d - c) / (b - a))))))

    def tables(self) -> dict[str, list[Row]]:
        """What the template cannot calculate stays in the tables, so that it gives no results until that is mended."""
        outflows = Counter(pipe["from"] for pipe in self.pipes)
        for at, count in outflows.items():
            if count > 1:
                self.remarks[
                    "TO DO: the flow splits at these structures, which the template cannot model. On the Pipes sheet, "
                    "keep one pipe out of each"
                ].append(at)
            if self.structures[at]["rim"] is None:
                self.remarks["TO DO: the file has no rim for these structures. Enter it on Structures"].append(at)
        return {"pipes": self.pipes, "structures": list(self.structures.values())}

    def refuse_shape(self, pipe: Row, shape: str) -> None:
        pipe["shape"] = f"not modelled ({shape})"
        self.remarks[
            f"TO DO: the template cannot model the section of these pipes ({shape}). On the Pipes sheet, give each a "
            "diameter and shape that can stand for it"
        ].append(pipe["name"])


def _rises(pipe: Row) -> bool:
    return None not in (pipe["invert_up"], pipe["invert_down"]) and pipe["invert_up"] <= pipe["invert_down"]
