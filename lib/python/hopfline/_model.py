"""A system of delay differential equations."""

from __future__ import annotations

import os

from . import _core

FilePath = str | os.PathLike[str]


class Model:
    """Equations in the `.ode` format. Immutable, and safe to share between threads."""

    def __init__(self, native: _core.Model) -> None:
        if not isinstance(native, _core.Model):
            raise TypeError("a model comes from Model.load(file) or Model.parse(text)")
        self._native = native

    @classmethod
    def load(cls, file: FilePath) -> Model:
        """Reads a model file. Raises InputError."""
        return cls(_core.Model.load(os.fsencode(os.path.expanduser(file))))

    @classmethod
    def parse(cls, text: str, name: str = "model") -> Model:
        """Reads the text of a model file, which messages call `name`."""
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
    def parameters(self) -> dict[str, float]:
        """The file's values. An analysis changes them through `set`."""
        return self._native.parameters()

    def __repr__(self) -> str:
        counts = f"states: {len(self.states)}, parameters: {len(self.parameters)}"
        return f"<hopfline.Model {self.name!r}; {counts}>"

    def _repr_html_(self) -> str:
        return self._native.equations()
