"""The one error that bad input raises."""


class InputError(ValueError):
    """Data or settings cannot be used. The message names the cause and the remedy."""
