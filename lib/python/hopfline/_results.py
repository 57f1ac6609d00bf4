"""What the analyses return. The attributes are the keys of the JSON."""

import os
from collections.abc import Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _core, records
from ._decoding import Reals, Record
from ._model import FilePath
from ._words import file_word, state_names

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Table = dict[str, NDArray[Any]]


def _array(cells: list[Any]) -> NDArray[Any]:
    kinds = set(map(type, cells))
    if str in kinds:
        return np.array(cells, dtype=object)
    return np.array(cells, dtype=None if kinds in ({int}, {bool}) else np.float64)


class Result(Record):
    """What every result has and does."""

    format: int
    command: str
    states: list[str]
    parameters: dict[str, float]
    warnings: list[str]
    complete: bool

    def __init__(self, report: _core.Report) -> None:
        super().__init__(report.document())
        self._report = report

    @cached_property
    def tables(self) -> dict[str, Table]:
        """The CSV tables by name, each as columns that `pandas.DataFrame` takes."""
        return {
            name: {column[0]: _array(column[1:]) for column in columns}
            for name, columns in self._report.tables().items()
        }

    @property
    def figures(self) -> list[str]:
        """The names that `plot` takes."""
        return self._report.figures()

    @property
    def command_line(self) -> str:
        """The command with which the program gives the same result."""
        return self._report.command()

    def plot(
        self,
        ax: "Axes | None" = None,
        figure: str | None = None,
        *,
        states: str | Iterable[str] | None = None,
    ) -> "Axes":
        """Draws one of `figures`, by default the first, and returns the axes.

        `states` are those to draw. The first two span a phase portrait.
        """
        if not (figure is None or isinstance(figure, str)):
            raise TypeError(f"figure is one of {self.figures}; axes are given as ax")
        # Matplotlib takes longer to load than most analyses take.
        from ._plotting import draw

        return draw(self._report.drawing(figure, state_names(states)), ax)

    def write(self, directory: FilePath) -> None:
        """Writes the files of `--out`: JSON, CSV, SVG, LaTeX and `report.html`."""
        self._report.write(os.fsencode(file_word(directory)))

    def to_json(self) -> str:
        return self._report.json()

    def to_markdown(self) -> str:
        return self._report.markdown()

    def to_latex(self) -> str:
        return self._report.latex()

    def __repr__(self) -> str:
        return self._report.text().rstrip()

    def _repr_html_(self) -> str:
        return self._report.html()

    def __reduce__(self) -> tuple[type, tuple[_core.Report]]:
        return type(self), (self._report,)


class RootsResult(Result):
    """From `roots`. If no equilibrium was found, `state` is None."""

    roots: list[records.Root]
    state: Reals | None = None
    unstable: int | None = None
    right_of: float | None = None
    delays: list[records.Delay] | None = None
    characteristic: list[records.CharacteristicTerm] | None = None
    crossings: list[records.DelayCrossing] | None = None
    proved: bool | None = None
    statement: str | None = None
    proof: records.Proof | None = None
    unique_within: float | None = None


class EquilibriaResult(Result):
    """From `equilibria`."""

    box: dict[str, records.Interval]
    equilibria: list[records.Equilibrium]


class Diagram(Result):
    """From `branch`, `curves`, `orbits` and `atlas`."""

    varied: dict[str, records.Interval]
    convention: records.Convention
    branches: list[records.Branch]
    special: list[records.SpecialPoint]
    stable: list[records.StableInterval] | None = None
    regions: list[records.Region] | None = None
    box: dict[str, records.Interval] | None = None
    forcing: records.Forcing | None = None
    proved: bool | None = None
    statement: str | None = None


class Trajectory(Result):
    """From `simulate`. `values` has a row for each of `times`."""

    time: float
    final: Reals
    steps: int
    columns: list[str]
    times: Reals
    values: Reals

    def __getitem__(self, column: str) -> Reals:
        """The values of `t`, of a state or of an `aux` quantity."""
        if column == "t" and column not in self.columns:
            return self.times
        if column not in self.columns:
            raise KeyError(f"{column!r} is none of {self.columns}")
        return self.values.reshape(-1, len(self.columns))[:, self.columns.index(column)]


class SweepResult(Result):
    """From `sweep`."""

    varied: dict[str, records.Interval]
    sweep: list[records.SweepPoint]
    forcing: records.Forcing | None = None


class Validation(Result):
    """From `validate`."""

    papers: list[records.Paper]
    claims: list[records.Claim]
    unprinted: list[records.Claim]

    @property
    def holds(self) -> bool:
        """False if a recorded verdict has changed; the program then exits with 1."""
        return all(claim.holds for claim in self.claims + self.unprinted)
