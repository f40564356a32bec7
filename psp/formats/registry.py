"""The file formats, and `load` and `save`, which choose among them."""

import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from psp.algebra.series import Operand
from psp.algebra.truncation import NONE, replaced_by
from psp.errors import PspError
from psp.formats import psp_text, vsop87
from psp.formats.files import STANDARD_STREAM, Input, PathName, checked_path, write_whole
from psp.formats.theory import Theory


class Format(NamedTuple):
    file_names: str  # a pattern for the names of files that are written in this format
    recognises: Callable[[Input], bool]
    read: Callable[[Input], Theory]
    write: Callable[[Theory], Iterable[str]]


# In the order in which they are tried. Our own text has no fixed beginning, so it comes last.
FORMATS = {
    "vsop87": Format(vsop87.FILE_NAMES, vsop87.recognises, vsop87.read, vsop87.write),
    "psp": Format(r"\.psp$", lambda _: True, psp_text.read, psp_text.write),
}


def load(path: PathName, format: str | None = None) -> Theory:
    """Read a file, whose format is recognised by its content unless it is named.

    The active truncation does not apply: a file is always read whole.
    """
    return read(path, format)[0]


def read(path: PathName, format: str | None) -> tuple[Theory, str]:
    """The theory in a file, and the name of its format."""
    name = None if format is None else _checked(format)
    content = Input(path)
    name = name or next(name for name, known in FORMATS.items() if known.recognises(content))
    with replaced_by(NONE):
        return FORMATS[name].read(content), name


def save(
    path: PathName, content: Theory | Mapping[str, Operand] | Operand, format: str | None = None
) -> None:
    """Write a theory, a mapping of names to series, or one series, which is named "series".

    The format follows from the file's name unless it is given. The file is replaced whole, or
    not at all.
    """
    name = format_to_write(path, format)
    if not isinstance(content, Theory):
        content = Theory(content if isinstance(content, Mapping) else {psp_text.UNNAMED: content})
    with replaced_by(NONE):
        write_whole(path, (text.encode() for text in FORMATS[name].write(content)))


def format_to_write(path: PathName, format: str | None) -> str:
    """The name of the format in which a file is to be written."""
    if format is not None:
        return _checked(format)
    if path == STANDARD_STREAM:
        return "psp"
    for name, known in FORMATS.items():
        if re.search(known.file_names, checked_path(path).name, re.IGNORECASE):
            return name
    raise PspError(
        f"the name {path} does not say which format to write: end it in .psp, or choose one of "
        f"{', '.join(sorted(FORMATS))}"
    )


def _checked(name: str) -> str:
    if str(name).lower() not in FORMATS:
        raise PspError(f"there is no format {name!r}; choose one of {', '.join(sorted(FORMATS))}")
    return name.lower()
