"""The exceptions of this package. Other bad input is a plain ValueError or TypeError."""


class UnrepresentableError(ValueError):
    """The input is valid, but does not fit the code: a block is too dense, or a message too long.

    The simulator counts such a frame as lost.
    """
