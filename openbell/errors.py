"""The errors that users see."""


class OpenbellError(Exception):
    """Something that the user can put right. The message names the cause."""
