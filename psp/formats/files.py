"""Reading bytes and text from files, and writing files whole or not at all."""

import codecs
import os
import secrets
import shutil
import sys
from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from psp.errors import PspError
from psp.text.source import Source

PathName = str | os.PathLike[str]
STANDARD_STREAM = "-"

_MARKS = [  # UTF-32 first, since its mark begins as that of UTF-16 does
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
]


class Input:
    """The content of a file, or of standard input."""

    def __init__(self, path: PathName) -> None:
        self.name = "standard input" if path == STANDARD_STREAM else str(checked_path(path))
        try:
            piped = path == STANDARD_STREAM
            self.data = sys.stdin.buffer.read() if piped else Path(path).read_bytes()
        except OSError as error:
            raise PspError(f"cannot read {self.name}: {error.strerror}") from None

    @cached_property
    def source(self) -> Source:
        """The content as text, however an editor saved it, with plain line breaks."""
        try:
            text = _decoded(self.data)
        except UnicodeDecodeError as error:
            raise PspError(f"{self.name} is not text: see byte {error.start + 1}") from None
        if "\0" in text:
            raise PspError(f"{self.name} is not text: it holds a zero byte")
        text = text.replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")
        return Source(text, self.name)


def _decoded(data: bytes) -> str:
    for marks, encoding in _MARKS:
        if data.startswith(marks):
            return data.decode(encoding)
    if b"\0" in data[:2]:  # UTF-16 without a mark, which starts with a Latin character
        return data.decode("utf-16-le" if data[0] else "utf-16-be")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252")


def checked_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise PspError(f"expected the path of a file, not {path!r}")
    return Path(path)


def write_whole(path: PathName, chunks: Iterable[bytes]) -> None:
    """Write a file under another name, then rename it. A failure leaves any old file untouched."""
    if path == STANDARD_STREAM:
        sys.stdout.buffer.writelines(list(chunks))
        return
    target = checked_path(path)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            target.write_bytes(b"".join(chunks))
        else:
            _replace(target.resolve(), chunks)
    except OSError as error:
        raise PspError(f"cannot write {target}: {error.strerror}") from None


def _replace(target: Path, chunks: Iterable[bytes]) -> None:
    draft = target.with_name(f".psp-{secrets.token_hex(6)}.part")
    try:
        with draft.open("xb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
