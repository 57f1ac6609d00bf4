"""The parts of results. Their attributes are the keys of the JSON."""

from functools import cached_property
from typing import Any

import numpy as np

from ._decoding import Complexes, Integers, Reals, Record

Interval = tuple[float, float]
Enclosure = tuple[str, str]


class Proof(Record):
    """Decimal bounds, rounded outwards."""

    parameters: dict[str, Enclosure]
    state: list[Enclosure]
    omega: Enclosure | None = None
    l1: Enclosure | None = None
    mu2: Enclosure | None = None
    beta2: Enclosure | None = None
    T2: Enclosure | None = None


class Root(Record):
    value: complex
    multiplicity: int


class Delay(Record):
    name: str
    value: float


class CharacteristicTerm(Record):
    """coefficient * λ**power * exp(-λ * sum(count * delay))"""

    coefficient: float
    power: int
    delay_counts: list[int]


class DelayCrossing(Record):
    omega: float
    first_delay: float
    transversality: float


class Equilibrium(Record):
    state: Reals
    unstable: int
    rightmost: complex | None = None


class Point(Record):
    """An equilibrium, which has a `state`, or an orbit, which has a `period`."""

    parameters: dict[str, float]
    unstable: int
    state: Reals | None = None
    omega: float | None = None
    l1: float | None = None
    period: float | None = None
    min: Reals | None = None
    max: Reals | None = None
    multipliers: Complexes | None = None
    leading_multiplier: float | None = None
    error: float | None = None
    multiple: int | None = None


class SpecialPoint(Point):
    """A bifurcation or a mark. Its `type` decides which coefficients it has."""

    type: str
    label: str
    branch: int
    on: str | None = None
    multiplicity: int | None = None
    classification: str | None = None
    proof: Proof | None = None

    # Of a Hopf point.
    criticality: str | None = None
    meaning: str | None = None
    dlambda: complex | None = None
    c1: complex | None = None
    mu2: float | None = None
    beta2: float | None = None
    T2: float | None = None
    g20: complex | None = None
    g11: complex | None = None
    g02: complex | None = None
    g21: complex | None = None

    # Of the other normal forms.
    a: float | None = None
    c: float | None = None
    a2: float | None = None
    b2: float | None = None
    a3: float | None = None
    b3: float | None = None
    l2: float | None = None
    omega1: float | None = None
    omega2: float | None = None
    theta: float | None = None
    delta: float | None = None
    g200: float | None = None
    g011: float | None = None
    g300: float | None = None
    g111: float | None = None
    g110: complex | None = None
    g210: complex | None = None
    g021: complex | None = None
    g2100: complex | None = None
    g1011: complex | None = None
    g1110: complex | None = None
    g0021: complex | None = None


class Branch(Record):
    """A curve of points. Each of their keys is also an array with a row for each."""

    kind: str
    ends: tuple[str, str]
    points: list[Point]

    def _column(self, key: str) -> Reals:
        values = [getattr(point, key) for point in self.points]
        if values and all(value is None for value in values):
            raise AttributeError(f"a branch of the kind '{self.kind}' has no {key}")
        return np.array(values, dtype=np.float64)

    @cached_property
    def parameters(self) -> dict[str, Reals]:
        names = self.points[0].parameters if self.points else {}
        return {
            name: np.array([point.parameters[name] for point in self.points])
            for name in names
        }

    @cached_property
    def unstable(self) -> Integers:
        return self._column("unstable").astype(np.int64)

    @cached_property
    def state(self) -> Reals:
        return self._column("state")

    @cached_property
    def omega(self) -> Reals:
        return self._column("omega")

    @cached_property
    def l1(self) -> Reals:
        return self._column("l1")

    @cached_property
    def period(self) -> Reals:
        return self._column("period")

    @cached_property
    def min(self) -> Reals:
        return self._column("min")

    @cached_property
    def max(self) -> Reals:
        return self._column("max")

    @cached_property
    def leading_multiplier(self) -> Reals:
        return self._column("leading_multiplier")

    def __repr__(self) -> str:
        return f"<Branch {self.kind!r} of {len(self.points)} points; ends={self.ends}>"


class StableInterval(Record):
    branch: int
    interval: Interval


class Attractor(Record):
    kind: str
    present: list[str]
    evidence: str
    multiple: int | None = None
    running: list[str] | None = None
    turns: list[int] | None = None


class Region(Record):
    unstable: list[int]
    stable: bool
    inside: dict[str, float]
    area: float
    outline: list[Reals] | None = None
    interval: Interval | None = None
    outcome: str | None = None
    attractors: list[Attractor] | None = None


class Convention(Record):
    first_component_one: bool
    time_in_delays: bool


class Forcing(Record):
    period: float
    formula: str


class SweepPoint(Record):
    parameters: dict[str, float]
    duration: float
    maxima: list[Reals]
    minima: list[Reals]
    lyapunov: float
    settled: bool
    behaviour: str
    is_unstable: bool
    period: float | None = None
    multiple: int | None = None
    stroboscopic: list[Reals] | None = None
    running: list[str] | None = None
    turns: list[int] | None = None


class Paper(Record):
    citation: str
    model: str


class Claim(Record):
    paper: int
    source: str
    quantity: str
    computed: float | str | list[Any]
    holds: bool
    printed: str | None = None
    verdict: str | None = None
    recorded: str | None = None
    explanation: str | None = None
    gap: float | None = None
    proved: bool | None = None
