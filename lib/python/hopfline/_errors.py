"""What the package raises and warns."""


class InputError(ValueError):
    """A mistake in a model, a claims file or an option, in the program's words."""


class OutputError(OSError):
    """A result could not be written."""


class IncompleteWarning(UserWarning):
    """A computation failed or could not be confirmed. The result holds the rest."""
