"""The one error that users are meant to see."""


class InputError(ValueError):
    """Bad input or a missing tool. The message names the cause and the next step; commands exit 2."""
