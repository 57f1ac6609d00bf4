"""One function for each command of the program, with the same options.

Each hands its arguments on as `locals()`, so its signature is their only list.
"""

import logging
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from . import _core
from ._errors import IncompleteWarning
from ._model import FilePath, Model
from ._results import (
    Diagram,
    EquilibriaResult,
    Result,
    RootsResult,
    SweepResult,
    Trajectory,
    Validation,
)
from ._words import file_word, option_words, state_names

# Text and decimals keep all their digits for a proof.
Number = float | str | Decimal
Values = Mapping[str, Number]
Ranges = Mapping[str, Sequence[float]]
Box = Sequence[float] | Ranges
Marks = Mapping[str, Number | Iterable[Number]]
Names = str | Iterable[str]
Kind = TypeVar("Kind", bound=Result)


def _run(kind: type[Kind], command: str, **options: Any) -> Kind:
    if command == "validate":
        model, files = None, options.pop("files")
    elif isinstance(given := options.pop("model"), Model):
        model, files = given._native, [given.name]
    else:
        raise TypeError(f"{command} needs a Model, from Model.load or Model.parse")
    if options["out"] is not None:
        options["out"] = file_word(options["out"])
    plot = state_names(options.pop("plot", None))
    arguments = [command, *map(file_word, files), *option_words(options)]
    result = kind(_core.run(model, [os.fsencode(word) for word in arguments], plot))
    if options["out"] is not None:
        result.write(options["out"])
    if result.complete:
        for remark in result.warnings:
            logging.getLogger("hopfline").warning("%s", remark)
    else:
        causes = "\n".join(result.warnings)
        message = f"the result of {command} is incomplete:\n{causes}"
        warnings.warn(message, IncompleteWarning, stacklevel=3)
    return result


def roots(
    model: Model,
    *,
    set: Values | None = None,
    init: Values | None = None,
    box: Box | None = None,
    right_of: float | None = None,
    prove: bool = False,
    threads: int | None = None,
    out: FilePath | None = None,
) -> RootsResult:
    """The equilibrium near the start values, and its rightmost roots."""
    return _run(RootsResult, "roots", **locals())


def equilibria(
    model: Model,
    *,
    set: Values | None = None,
    init: Values | None = None,
    box: Box | None = None,
    threads: int | None = None,
    out: FilePath | None = None,
    plot: Names | None = None,
) -> EquilibriaResult:
    """The equilibria in the box, each with its stability."""
    return _run(EquilibriaResult, "equilibria", **locals())


def branch(
    model: Model,
    vary: Ranges,
    *,
    set: Values | None = None,
    init: Values | None = None,
    box: Box | None = None,
    at: Marks | None = None,
    prove: bool = False,
    switch: bool = False,
    min_points: int | None = None,
    first_component_one: bool = False,
    time_in_delays: bool = False,
    threads: int | None = None,
    out: FilePath | None = None,
    plot: Names | None = None,
) -> Diagram:
    """Hopf points, folds and stable intervals, as in `vary={"tau": (0, 8)}`."""
    return _run(Diagram, "branch", **locals())


def curves(
    model: Model,
    vary: Ranges,
    *,
    set: Values | None = None,
    init: Values | None = None,
    box: Box | None = None,
    at: Marks | None = None,
    switch: bool = False,
    min_points: int | None = None,
    threads: int | None = None,
    out: FilePath | None = None,
) -> Diagram:
    """Hopf, fold and branch-point curves in two parameters, and their regions."""
    return _run(Diagram, "curves", **locals())


def orbits(
    model: Model,
    vary: Ranges,
    *,
    set: Values | None = None,
    init: Values | None = None,
    box: Box | None = None,
    at: Marks | None = None,
    switch: bool = False,
    from_simulation: bool = False,
    min_points: int | None = None,
    mesh: tuple[int, int] | str | None = None,
    first_component_one: bool = False,
    time_in_delays: bool = False,
    threads: int | None = None,
    out: FilePath | None = None,
    plot: Names | None = None,
) -> Diagram:
    """`branch`, and the periodic orbits born at its Hopf points."""
    return _run(Diagram, "orbits", **locals())


def atlas(
    model: Model,
    vary: Ranges,
    *,
    set: Values | None = None,
    init: Values | None = None,
    box: Box | None = None,
    at: Marks | None = None,
    min_points: int | None = None,
    first_component_one: bool = False,
    time_in_delays: bool = False,
    threads: int | None = None,
    out: FilePath | None = None,
    plot: Names | None = None,
) -> Diagram:
    """What the model does everywhere in one parameter or two."""
    return _run(Diagram, "atlas", **locals())


def simulate(
    model: Model,
    *,
    until: float | None = None,
    set: Values | None = None,
    init: Values | None = None,
    tolerance: float | None = None,
    dt: float | None = None,
    threads: int | None = None,
    out: FilePath | None = None,
    plot: Names | None = None,
) -> Trajectory:
    """The solution up to the time `until`, or else up to the model's `@ total`."""
    return _run(Trajectory, "simulate", **locals())


def sweep(
    model: Model,
    vary: Ranges,
    *,
    set: Values | None = None,
    init: Values | None = None,
    until: float | None = None,
    min_points: int | None = None,
    tolerance: float | None = None,
    threads: int | None = None,
    out: FilePath | None = None,
    plot: Names | None = None,
) -> SweepResult:
    """Long-run extrema and the largest Lyapunov exponent against a parameter."""
    return _run(SweepResult, "sweep", **locals())


def validate(
    *files: FilePath | Iterable[FilePath],
    prove: bool = False,
    threads: int | None = None,
    out: FilePath | None = None,
) -> Validation:
    """A verdict on each value that some claims files quote from papers."""
    paths = [
        path
        for item in files
        for path in ([item] if isinstance(item, (str, os.PathLike)) else item)
    ]
    return _run(
        Validation, "validate", files=paths, prove=prove, threads=threads, out=out
    )
