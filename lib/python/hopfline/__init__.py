"""Numerical continuation of delay differential equations.

>>> model = Model.parse("par a=1\\nx' = -a*x(t-1)*(1+x)")
>>> round(branch(model, vary={"a": (0.5, 3)}).special[0].parameters["a"], 6)
1.570796
"""

from . import _core, records
from ._analyses import (
    atlas,
    branch,
    curves,
    equilibria,
    orbits,
    roots,
    simulate,
    sweep,
    validate,
)
from ._errors import IncompleteWarning, InputError, OutputError
from ._model import Model
from ._results import (
    Diagram,
    EquilibriaResult,
    Result,
    RootsResult,
    SweepResult,
    Trajectory,
    Validation,
)

__version__ = _core.version()

__all__ = [
    "Diagram",
    "EquilibriaResult",
    "IncompleteWarning",
    "InputError",
    "Model",
    "OutputError",
    "Result",
    "RootsResult",
    "SweepResult",
    "Trajectory",
    "Validation",
    "atlas",
    "branch",
    "curves",
    "equilibria",
    "orbits",
    "records",
    "roots",
    "simulate",
    "sweep",
    "validate",
]

# Pickles and tracebacks name a class by its module, and only this one is public.
for _name in __all__:
    if isinstance(globals()[_name], type):
        globals()[_name].__module__ = __name__
