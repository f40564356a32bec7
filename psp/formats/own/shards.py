"""One series as a folder of .npz shards, with a manifest that is written last."""

import json
import re
import secrets
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path

from psp.algebra.completeness.record import read_record, write_record
from psp.algebra.completeness.tails import Tail
from psp.errors import PspError
from psp.formats.description import VERSION, check_version, member, parse_document
from psp.formats.files import Input, PathName, ReadOptions, check_path, write_whole
from psp.formats.own import npz
from psp.series.series import Series, fractions_of, from_data, store_of
from psp.storage.fractions import Fractions
from psp.storage.sums import add_stores
from psp.theory import UNNAMED, Theory

_FORMAT, _MANIFEST = "psp shards", "manifest.json"
_SHARD = re.compile(r"shard-[0-9a-f]+-[0-9]+\.npz")


def recognises(content: Input) -> bool:
    if content.path is None or not content.is_folder:
        return False
    return (content.path / _MANIFEST).exists() or any(content.path.glob("shard-*.npz"))


def read(content: Input) -> Theory:
    stores = [store_of(shard) for shard in shards(content.name)]
    if len(whole := add_stores(stores)) != sum(map(len, stores)):
        raise PspError(f"the shards in {content.name} overlap, so they are not of one series")
    return Theory(
        {UNNAMED: from_data(Fractions(whole), _read_manifest(check_path(content.name))[1])}
    )


def shards(folder: PathName) -> Iterator[Series]:
    """Return an iterator over the shards that `DistributedSeries.save` wrote to a folder.

    Each shard is a series, and no two have a term in common. The manifest, and that every shard is
    there, are checked before the first is read.

    >>> import psp, tempfile
    >>> f = psp.parse("1 + x")
    >>> with tempfile.TemporaryDirectory() as folder:  # doctest: +SKIP
    ...     psp.cluster.multiply(f, f, client).save(folder)
    ...     sum(len(shard) for shard in psp.cluster.shards(folder))
    3
    """
    counts, tail = _read_manifest(check_path(folder))
    return (from_data(fractions_of(_shard(path, count)), tail) for path, count in counts.items())


def _read_manifest(folder: Path) -> tuple[dict[Path, int], Tail]:
    """Return each shard with its number of terms, and what the series lacks."""
    if not (folder / _MANIFEST).is_file():
        raise PspError(f"{folder} has no {_MANIFEST}: it holds no shards, or saving did not finish")
    content = Input(folder / _MANIFEST, ReadOptions())
    manifest = parse_document(content.source.text, content, 0)
    try:
        if member(manifest, "format", str) != _FORMAT:
            raise PspError(f'its "format" is not "{_FORMAT}"')
        check_version(member(manifest, "version", int))
        entries, tail = member(manifest, "shards", list), read_record(manifest.get("record", {}))
        counts = {member(entry, "file", str): member(entry, "count", int) for entry in entries}
        if strays := [name for name in counts if not _SHARD.fullmatch(name)]:
            raise PspError(f"{strays[0]!r} is not the name of a shard")
        if sum(counts.values()) != member(manifest, "count", int):
            raise PspError("the terms of its shards do not add up to its count")
    except PspError as error:
        raise PspError(f"{content.name}: {error}") from None
    if missing := [name for name in counts if not (folder / name).is_file()]:
        raise PspError(f"the shard {folder / missing[0]} is missing")
    return {folder / name: count for name, count in counts.items()}, tail


def _shard(path: Path, count: int) -> Series:
    series = npz.read(Input(path, ReadOptions())).get(UNNAMED, Series(0))
    if len(series) != count:
        raise PspError(f"the shard {path} has {len(series)} terms, but the manifest says {count}")
    return series


def write_folder(
    folder: PathName, counts: list[int], tail: Tail, write: Callable[[list[Path]], None]
) -> None:
    """Have shards of these sizes written to fresh names, then commit them with the manifest.

    An earlier series in the folder stays whole until then, and is removed afterwards.
    """
    folder, stem = check_path(folder).resolve(), f"shard-{secrets.token_hex(4)}"
    paths = [folder / f"{stem}-{number:05}.npz" for number in range(len(counts))]
    entries = [{"file": path.name, "count": count} for path, count in zip(paths, counts)]
    manifest = {"format": _FORMAT, "version": VERSION, "count": sum(counts), "shards": entries}
    manifest |= {"record": record} if (record := write_record(tail)) else {}
    earlier, text = _earlier_shards(folder), json.dumps(manifest, indent=1).encode()
    try:
        write(paths)
        if not all(path.is_file() for path in paths):
            raise PspError(f"the workers and this process must all see the same folder {folder}")
        write_whole(folder / _MANIFEST, [text])
    finally:  # Ctrl-C may come just after the manifest is in place, so only the disk can tell
        with suppress(OSError):
            is_saved = (folder / _MANIFEST).is_file() and (folder / _MANIFEST).read_bytes() == text
            for path in earlier if is_saved else paths:
                path.unlink(missing_ok=True)


def _earlier_shards(folder: Path) -> list[Path]:
    """Make the folder. If it exists, it must hold nothing but what we wrote, or hidden files."""
    try:
        folder.mkdir(exist_ok=True)
        present = [path for path in folder.iterdir() if not path.name.startswith(".")]
        if (
            manifest := folder / _MANIFEST
        ) in present and _FORMAT.encode() in manifest.read_bytes():
            present.remove(manifest)
    except OSError as error:
        raise PspError(f"cannot write the folder {folder}: {error.strerror}") from None
    if strays := [path.name for path in present if not _SHARD.fullmatch(path.name)]:
        raise PspError(f"{folder} holds {strays[0]}; shards need a folder of their own")
    return present
