"""The one exception that a user's mistake can raise."""


class PspError(ValueError):
    """A mistake in the input, or a request that psp cannot meet. The message names the cause."""

    __module__ = "psp"
