"""A system of delay differential equations."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import NoReturn

from . import _core
from ._errors import InputError

FilePath = str | os.PathLike[str]


_HOW_TO_CHANGE = 'a model does not change; give an analysis set={"name": value}'


class _Parameters(dict[str, float]):
    """Refuses a change, which would have no effect. A copy is a plain dictionary."""

    def _refuse(self, *arguments: object, **values: object) -> NoReturn:
        raise TypeError(_HOW_TO_CHANGE)

    __setitem__ = update = _refuse  # type: ignore[assignment]

    def __reduce__(self) -> tuple[type, tuple[dict[str, float]]]:
        return dict, (dict(self),)


class Model:
    """Equations in the `.ode` format. Immutable, and safe to share between threads."""

    _native: _core.Model

    def __init__(self, native: _core.Model) -> None:
        if not isinstance(native, _core.Model):
            raise TypeError("a model comes from Model.load(file) or Model.parse(text)")
        vars(self)["_native"] = native

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(_HOW_TO_CHANGE)

    @classmethod
    def load(cls, file: FilePath) -> Model:
        """Reads a model file. Raises InputError."""
        return cls(_core.Model.load(os.fsencode(os.path.expanduser(file))))

    @classmethod
    def parse(cls, text: str, name: str = "model") -> Model:
        """Reads the text of a model file, which messages call `name`."""
        if text.endswith(".ode") and "=" not in text:
            raise InputError(f"'{text}' is the name of a file, which Model.load reads")
        return cls(_core.Model.parse(text.encode(errors="replace"), os.fsencode(name)))

    @property
    def name(self) -> str:
        return os.fsdecode(self._native.name())

    @property
    def text(self) -> str:
        return self._native.text()

    @property
    def states(self) -> list[str]:
        """In the order of the equations."""
        return self._native.states()

    @property
    def parameters(self) -> Mapping[str, float]:
        """The file's values. An analysis changes them through `set`."""
        return _Parameters(self._native.parameters())

    def __repr__(self) -> str:
        counts = f"states: {len(self.states)}, parameters: {len(self.parameters)}"
        return f"<hopfline.Model {self.name!r}; {counts}>"

    def _repr_html_(self) -> str:
        return self._native.equations()
