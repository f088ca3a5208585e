"""What holds each end of the line.

An end is given the time, the wave that arrives and the pipe's impedance, and returns the flow that enters the pipe
there; its head is then wave + impedance x flow. One whose law is a fixed head or a dead end says from when.
"""

import math
from dataclasses import dataclass, field
from typing import Protocol


class End(Protocol):
    @property
    def simple_after(self) -> float: ...

    @property
    def fixed_head(self) -> float | None: ...

    def inflow(self, time: float, wave: float, impedance: float) -> float: ...


def _left(time: float, duration: float) -> float:
    return 1 - time / duration if time < duration else 0.0


@dataclass(frozen=True)
class Reservoir:
    fixed_head: float
    simple_after = 0.0

    def inflow(self, time: float, wave: float, impedance: float) -> float:
        return (self.fixed_head - wave) / impedance


@dataclass(frozen=True)
class ClosingValve:
    """Its open area falls evenly. At first it passes `flow`, and loses `drop` of head to `outlet_head`."""

    simple_after: float
    flow: float
    drop: float
    outlet_head: float
    fixed_head = None

    def inflow(self, time: float, wave: float, impedance: float) -> float:
        opening = self.flow * _left(time, self.simple_after)
        if not opening:
            return 0.0
        push = self.outlet_head - wave
        return 2 * push / (impedance + math.sqrt(impedance**2 + 4 * abs(push) * self.drop / opening**2))


@dataclass(frozen=True)
class TrippedPump:
    """Its flow falls evenly to nothing, behind a check valve."""

    simple_after: float
    flow: float
    fixed_head = None

    def inflow(self, time: float, wave: float, impedance: float) -> float:
        return self.flow * _left(time, self.simple_after)


@dataclass
class PumpWithVessel:
    """The air keeps p V^n constant. Water that returns to the vessel loses `throttle` x flow²."""

    pump: TrippedPump
    volume: float
    exponent: float
    steady_head: float
    vacuum_head: float  # at which the air would have no pressure
    throttle: float
    time_step: float
    volumes: list[float] = field(default_factory=list)
    outflow: float = 0.0
    simple_after = math.inf
    fixed_head = None

    def inflow(self, time: float, wave: float, impedance: float) -> float:
        pumped, half = self.pump.inflow(time, wave, impedance), self.time_step / 2
        before = self.volumes[-1] if self.volumes else self.volume
        start, flow = before + half * self.outflow, self.outflow
        for _ in range(60):
            # Newton's method, kept short of the flow that would leave no air.
            flow = max(flow, (1e-3 * before - start) / half)
            volume, returning = start + half * flow, min(flow, 0.0)
            air = (self.steady_head - self.vacuum_head) * (self.volume / volume) ** self.exponent
            excess = air + self.vacuum_head + self.throttle * returning**2 - wave - impedance * (flow + pumped)
            step = excess / (impedance + self.exponent * air * half / volume - 2 * self.throttle * returning)
            flow += step
            if abs(step) < 1e-10 * self.pump.flow:
                break
        self.outflow = flow
        self.volumes.append(max(start + half * flow, 1e-3 * before))
        return pumped + flow
