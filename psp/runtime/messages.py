"""What psp says beside its results."""


def printable(text: str) -> str:
    """A file's text, unable to send control codes to the terminal."""
    return text if text.isprintable() else repr(text)


def warn(message: str) -> None:
    """Through the logger "psp", which writes to standard error unless a program arranges more."""
    import logging

    logging.getLogger("psp").warning("psp: warning: %s", printable(message))
