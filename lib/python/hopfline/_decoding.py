"""From the values of a JSON document to the types that a class declares."""

from collections.abc import Callable, Mapping
from functools import cache
from types import NoneType, UnionType
from typing import Any, Union, get_args, get_origin, get_type_hints

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]

_Decoder = Callable[[Any], Any]


class Record:
    """A JSON object whose keys are attributes. A key that it lacks is None."""

    def __init__(self, members: Mapping[str, Any]) -> None:
        kind: type = type(self)
        decoders = _decoders(kind)
        for key, value in members.items():
            setattr(self, key, decoders[key](value))

    def __repr__(self) -> str:
        members = ", ".join(f"{key}={value!r}" for key, value in vars(self).items())
        return f"{type(self).__name__}({members})"


_PLAIN: dict[object, _Decoder] = {
    Reals: lambda value: np.array(value, dtype=np.float64),
    Complexes: lambda pairs: np.array([complex(*pair) for pair in pairs], complex),
    complex: lambda pair: complex(*pair),
}


def _decoder(hint: Any) -> _Decoder:
    origin = get_origin(hint)
    parts = [part for part in get_args(hint) if part is not NoneType]
    if hint in _PLAIN:
        return _PLAIN[hint]
    if origin in (Union, UnionType) and len(parts) == 1:
        return _decoder(parts[0])
    if origin in (list, tuple):
        item = _decoder(parts[0])
        sequence = list if origin is list else tuple
        return lambda values: sequence(map(item, values))
    if origin is dict:
        item = _decoder(parts[1])
        return lambda values: {key: item(value) for key, value in values.items()}
    if isinstance(hint, type) and issubclass(hint, Record):
        return hint
    return lambda value: value


@cache
def _decoders(record: type) -> dict[str, _Decoder]:
    return {key: _decoder(hint) for key, hint in get_type_hints(record).items()}
