"""Text from outside, made safe to show."""


def printable(text: str) -> str:
    """Escape each character that could end a line or control a terminal.

    Other text is left as it is, so escaping twice does no harm.
    """
    if text.isprintable():
        return text
    return "".join([each if each.isprintable() else repr(each)[1:-1] for each in text])
