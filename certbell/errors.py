"""The error for input that certbell cannot use."""


class InputError(ValueError):
    """A state, inequality, option or file that cannot be used. The message names the cause."""
