"""A piece of text, and errors that point into it."""

from typing import NamedTuple

from psp.errors import PspError, keep_advice

_CONTEXT = 40  # characters shown on each side of the caret, where a line is long


class TextError(PspError):
    """An error that already says where in a text it is."""

    cause: object = ""


class Source(NamedTuple):
    """A text, and where it came from."""

    text: str
    name: str | None = None  # a file, for example
    first_line: int = 1

    def error(self, cause: object, offset: int) -> TextError:
        """An error with the line, the column and a caret for a character of the text.

        >>> print(Source("x\\n1 + $", "f.psp").error("unexpected '$'", 6))
        f.psp, line 2, column 5: unexpected '$'
          1 + $
              ^
        """
        begin = self.text.rfind("\n", 0, offset) + 1
        before = self.text[begin:offset]
        after = self.text[offset : offset + 2 * _CONTEXT + 1].partition("\n")[0]
        line = self.first_line + self.text.count("\n", 0, offset)
        place = f"line {line}, column {len(before) + 1}"
        if len(before) + len(after) > 2 * _CONTEXT:
            before = "..." + before[-_CONTEXT:] if len(before) > _CONTEXT else before
            after = after[:_CONTEXT] + "..." if len(after) > _CONTEXT else after
        shown = "".join(c if c.isprintable() else " " for c in before + after).rstrip()
        heading = f"{self.name}, {place}" if self.name else place
        error = TextError(f"{heading}: {cause}\n  {shown}\n  {' ' * len(before)}^")
        error.cause = cause
        return keep_advice(error, cause)


class Span(NamedTuple):
    """A part of a source. The positions of its tokens count from `begin`."""

    source: Source
    begin: int
    end: int

    @property
    def text(self) -> str:
        return self.source.text[self.begin : self.end]

    def part(self, begin: int, end: int | None = None) -> "Span":
        return Span(self.source, self.begin + begin, self.end if end is None else self.begin + end)

    def error(self, cause: object, offset: int | None = None) -> TextError:
        """An error at a position in this part, or else at its first character."""
        if offset is None:
            offset = len(self.text) - len(self.text.lstrip())
        return self.source.error(cause, self.begin + offset)
