"""Keyword options as the words of a command line.

Nothing is checked here. A value of the wrong shape becomes a word that the
program's own parser refuses, with the message that the program gives.
"""

import os
from collections.abc import Iterable, Iterator, Mapping
from numbers import Integral, Real

# What parts the numbers within one value, where it is not a comma.
_SEPARATORS = {"vary": ":", "box": ":", "mesh": "x"}
_FLAGS = {"prove", "switch", "from_simulation", "first_component_one", "time_in_delays"}


def _spelled(value: object, separator: str) -> str:
    if hasattr(value, "tolist"):  # From NumPy or pandas.
        value = value.tolist()
    if isinstance(value, Real) and not isinstance(value, Integral):
        return repr(float(value))
    if isinstance(value, Iterable) and not isinstance(value, str):
        return separator.join(_spelled(item, ",") for item in value)
    return str(value)


def _values(option: str, value: object) -> Iterator[str]:
    separator = _SEPARATORS.get(option, ",")
    if not hasattr(value, "items"):
        yield _spelled(value, separator)
        return
    for name, item in value.items():
        spelled = _spelled(item, separator)
        # Bounds with no name hold for the states that have none of their own.
        yield spelled if option == "box" and not name else f"{name}={spelled}"


def option_words(options: Mapping[str, object]) -> Iterator[str]:
    for option, value in options.items():
        name = "--" + option.replace("_", "-")
        if option in _FLAGS:
            yield from [name] if value else []
        elif value is not None:
            for word in _values(option, value):
                yield from (name, word)


def file_word(file: str | os.PathLike[str]) -> str:
    """A file's name in a form that cannot be taken for an option."""
    name = os.path.expanduser(file)
    return "./" + name if name.startswith("-") or not name else name


def state_names(names: str | Iterable[str] | None) -> list[str]:
    if isinstance(names, str):
        return [name.strip() for name in names.split(",")]
    if not (names is None or isinstance(names, Iterable)):
        raise TypeError("name the states to draw; a result's plot() draws them")
    return [] if names is None else list(names)
