"""Reading bytes and text from files, and writing files whole or not at all."""

import codecs
import gzip
import io
import os
import re
import secrets
import shutil
import signal
import sys
import threading
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, NamedTuple

from psp.errors import PspError
from psp.text.source import Source

PathName = str | os.PathLike[str]
STANDARD_STREAM = "-"

_MARKS = [  # UTF-32 first, since its mark begins as that of UTF-16 does
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
]
_OTHER_ARCHIVES = (*(b"BZh%d1AY" % level for level in range(1, 10)), b"\xfd7zXZ", b"(\xb5/\xfd")
# A file may decompress to this many bytes, or to this many times its size. Series reach about 30.
_MOST_BYTES, _MOST_EXPANSION = 2**28, 100


class ReadOptions(NamedTuple):
    """What some formats need to be told."""

    columns: str | Path | None = None
    fit: str | None = None
    time: tuple[str, float, float] | None = None
    arguments: Any = None
    scale: Any = None
    unit: str | None = None
    lines: str | None = None
    body: str | int | None = None


class Input:
    """The content of a file or of standard input, decompressed; or a folder, with no content."""

    def __init__(self, path: PathName, options: ReadOptions) -> None:
        self.options = options
        self.path = None if path == STANDARD_STREAM else check_path(path)
        self.name = str(self.path or "standard input")
        try:
            self.is_folder = self.path is not None and self.path.is_dir()
            if self.path is None:
                self.data = sys.stdin.buffer.read()
            else:
                self.data = b"" if self.is_folder else self.path.read_bytes()
        except OSError as error:
            raise PspError(f"cannot read {self.name}: {error.strerror}") from None
        if self.data.startswith(b"\x1f\x8b"):
            self.data = self._decompress()

    def _decompress(self) -> bytes:
        chunks, size = [], 0
        try:
            with gzip.GzipFile(fileobj=io.BytesIO(self.data)) as file:
                while chunk := file.read(2**22):
                    chunks.append(chunk)
                    self.check_expansion(size := size + len(chunk))
        except (OSError, EOFError, zlib.error):
            raise PspError(f"{self.name} is damaged or cut off: it does not decompress") from None
        return b"".join(chunks)

    def check_expansion(self, size: int) -> None:
        if size > (limit := max(_MOST_BYTES, _MOST_EXPANSION * len(self.data))):
            raise PspError(f"{self.name} passes the limit of {limit:,} bytes when decompressed")

    @property
    def file_name(self) -> Path:
        """The last part of the path, without .gz."""
        return Path(without_gzip(self.path.name if self.path else ""))

    @cached_property
    def source(self) -> Source:
        """The content as text, however an editor saved it, with plain line breaks."""
        if self.is_folder:
            raise PspError(
                f"{self.name} is a folder; only the files of ELP, or shards, are read as one"
            )
        if self.data.startswith(_OTHER_ARCHIVES):
            raise PspError(f"{self.name} is compressed, and not by gzip: unpack it first")
        try:
            text = decode(self.data)
        except UnicodeDecodeError as error:
            raise PspError(f"{self.name} is not text: see byte {error.start + 1}") from None
        if "\0" in text:
            raise PspError(f"{self.name} is not text: it holds a zero byte")
        if "\r" in text:
            text = re.sub("\r+\n|\r", "\n", text)
        return Source(text.removesuffix("\x1a"), self.name)

    def begins_with(self, pattern: str) -> bool:
        """Whether a line near the start matches a pattern, in any case."""
        head = self.source.text[:16384]
        return bool(re.search(rf"^[^\S\n]*(?:{pattern})", head, re.IGNORECASE | re.MULTILINE))


def marked_encoding(start: bytes) -> str | None:
    """The encoding that the first bytes of a text show, if they do."""
    for marks, encoding in _MARKS:
        if start.startswith(marks):
            return encoding
    if b"\0" in start[:2]:  # UTF-16 without a mark, which starts with a Latin character
        return "utf-16-le" if start[0] else "utf-16-be"
    return None


def decode(data: bytes, errors: str = "strict") -> str:
    if encoding := marked_encoding(data):
        return data.decode(encoding, errors)
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        return data.decode("cp1252", errors)


def check_path(path: object) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise PspError(f"expected the path of a file, not {path!r}")
    return Path(path)


def without_gzip(name: str) -> str:
    return re.sub(r"(?i)\.gz$", "", name)


def write_whole(path: PathName, chunks: Iterable[bytes]) -> None:
    """Write a file under another name, then rename it. A failure leaves any old file untouched."""
    if path == STANDARD_STREAM:
        sys.stdout.buffer.writelines(list(chunks))
        return
    target = check_path(path)
    if without_gzip(target.name) != target.name:
        chunks = _compress(chunks)
    try:
        if target.exists() and not target.is_file():  # a pipe or a device cannot be replaced
            target.write_bytes(b"".join(chunks))
        else:
            _replace(target.resolve(), chunks)
    except OSError as error:
        raise PspError(f"cannot write {target}: {error.strerror}") from None


def _compress(chunks: Iterable[bytes]) -> Iterator[bytes]:
    compressor = zlib.compressobj(wbits=31)  # with gzip's header
    yield from map(compressor.compress, chunks)
    yield compressor.flush()


@contextmanager
def _removed_if_terminated(draft: Path) -> Iterator[None]:
    """Remove a draft on SIGTERM, which would end Python without running any `finally`."""

    def end(number: int, frame: object) -> None:
        draft.unlink(missing_ok=True)
        signal.signal(number, signal.SIG_DFL)
        signal.raise_signal(number)

    is_main = threading.current_thread() is threading.main_thread()
    if not is_main or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, end)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


def _replace(target: Path, chunks: Iterable[bytes]) -> None:
    draft = target.with_name(f".psp-{secrets.token_hex(6)}.part")
    try:
        with _removed_if_terminated(draft), draft.open("xb") as file:
            file.writelines(chunks)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
