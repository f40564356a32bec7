"""The limits that Linux control groups put on this process, as in a container or under SLURM."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_SYSTEM = Path("/")
# These are the file of the limit and the label of the usage, in versions 2 and 1 of the groups.
_MEMORY = ("memory.max", "anon"), ("memory.limit_in_bytes", "total_rss")


def memory_left(root: Path = _SYSTEM) -> float:
    """Return the bytes left under the tightest limit; they are infinite if there is none."""
    room = math.inf
    for folder in _folders("memory", root):
        for name, label in _MEMORY:
            if (limit := figure(folder / name)) is not None:
                room = min(room, limit - (figure(folder / "memory.stat", label) or 0))
    return room


def cores_allowed(root: Path = _SYSTEM) -> float:
    """Return the tightest quota of processor time, in cores; it is infinite if there is none."""
    cores = math.inf
    for folder in _folders("cpu", root):
        quota = figure(folder / "cpu.max") or figure(folder / "cpu.cfs_quota_us")
        period = figure(folder / "cpu.max", r"\S+ ") or figure(folder / "cpu.cfs_period_us")
        if quota and period:
            cores = min(cores, quota / period)
    return cores


def figure(path: Path | str, label: str = "") -> int | None:
    """Return the number after a label in a system file, if both exist."""
    try:
        found = re.search(rf"^{label}\s*(\d+)", Path(path).read_text(), re.MULTILINE)
    except OSError:
        return None
    return int(found[1]) if found else None


def _folders(controller: str, root: Path) -> Iterator[Path]:
    """Yield the folder of this process's group and of each group above, since all limits hold."""
    lines: list[str] = []
    with suppress(OSError):
        lines = (root / "proc/self/cgroup").read_text(errors="surrogateescape").splitlines()
    for _, controllers, path in (line.split(":", 2) for line in lines):
        if not controllers or controller in controllers.split(","):
            mount, group = root / "sys/fs/cgroup" / (controllers and controller), Path(path[1:])
            yield from (mount / above for above in (group, *group.parents))
