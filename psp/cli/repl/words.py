"""The words that follow a command, which are split as in a shell."""

import os
import re

from psp.text.source import Span


def words_of(span: Span) -> list[Span]:
    """The words of a command. Quotes keep blanks in a word."""
    if span.text.count('"') % 2:
        raise span.error("this quote is never closed", span.text.rindex('"'))
    return [span.part(*word.span()) for word in re.finditer(r'(?:"[^"]*"|[^\s"])+', span.text)]


def unquote(word: Span) -> str:
    text = word.text.replace('"', "")
    return os.path.expanduser(text) if word.text.startswith("~") else text
