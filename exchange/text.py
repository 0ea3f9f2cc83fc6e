"""Text from outside, made safe to show."""


def printable(text: str) -> str:
    """With each character that could end a line, or steer a terminal, written as its escape.

    Other text is left as it is, so quoting twice does no harm.
    """
    if text.isprintable():
        return text
    return "".join([each if each.isprintable() else repr(each)[1:-1] for each in text])
