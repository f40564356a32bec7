"""Timing, memory, and the lines of the report."""

import gc
import math
import multiprocessing
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from psp.runtime.memory import release_freed_memory

Times = list[float]

THREADS = 2
DATA = Path(__file__).parents[2] / "shared" / "data"


class Skipped(Exception):
    """A benchmark cannot run here; the message says why."""


def data_file(name: str) -> Path:
    if not (DATA / name).exists():
        raise Skipped(f"needs ../shared/data/{name}")
    return DATA / name


def best_times(*jobs: Callable[[], Any], budget: float = 3.0, calls: int = 1) -> list[float]:
    """The least of each job's `times_in_turns`."""
    return [min(own) for own in times_in_turns(*jobs, budget=budget, calls=calls)]


def times_in_turns(*jobs: Callable[[], Any], budget: float = 3.0, calls: int = 1) -> list[Times]:
    """The seconds per call in each run of each job. They take turns, so noise falls on all alike.

    Each runs at least twice, and then until it has used its budget of seconds or run 200 times.
    Every other turn goes backwards: a job is faster after one that leaves its data in the cache.
    """
    times: list[Times] = [[] for _ in jobs]
    for turn in range(200):
        for number, job in list(enumerate(jobs))[:: -1 if turn % 2 else 1]:
            if turn < 2 or sum(times[number]) * calls < budget:
                start = time.perf_counter()
                results = [job() for _ in range(calls)]
                seconds = time.perf_counter() - start
                del results  # freeing a result is not part of making it
                times[number].append(seconds / calls)
    return times


@contextmanager
def in_two_processes(job: Callable[[], Any]) -> Iterator[Callable[[], Any]]:
    """A job that does the given one here and in a fork, both at once. It shares no lock or work."""
    here, there = multiprocessing.Pipe()

    def serve() -> None:
        while there.recv():
            result = job()
            there.send(True)
            del result

    def both() -> Any:
        here.send(True)
        return job(), here.recv()

    (other := multiprocessing.get_context("fork").Process(target=serve, daemon=True)).start()
    try:
        yield both
    finally:
        here.send(False)
        other.join()


def with_peak(job: Callable[[], Any]) -> tuple[Any, float]:
    """A job's result, and how many bytes its peak added to the resident memory (Linux only)."""
    gc.collect()
    release_freed_memory()  # or the job would reuse freed pages unseen
    try:
        Path("/proc/self/clear_refs").write_text("5")
    except OSError:
        return job(), math.nan
    before = _status("VmRSS")
    return job(), _status("VmHWM") - before


def _status(field: str) -> int:
    return 1024 * int(re.findall(rf"{field}:\s*(\d+)", Path("/proc/self/status").read_text())[0])


def duration(seconds: float) -> str:
    if seconds < 1e-3:
        return f"{seconds * 1e6:.0f} µs"
    return f"{seconds * 1e3:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"


def report(
    name: str,
    details: str,
    figure: float | None = None,
    unit: str = "×",
    at_least: float | None = None,
    at_most: float | None = None,
) -> None:
    """Print one measurement, and whether it meets its target."""
    line = f"{name:40}{details:66}"
    if figure is not None:
        line += f"{f'{figure:.2f}{unit}':>14}"
        if at_least is not None:
            line += f"  target ≥ {at_least:g}: {'met' if figure >= at_least else 'MISSED'}"
        if at_most is not None:
            line += f"  target ≤ {at_most:g}: {'met' if figure <= at_most else 'MISSED'}"
    print(line.rstrip(), flush=True)


def once(name: str, job: Callable[[], list[Any]]) -> list[Any]:
    """Run a long job that gives some series, and report its time, peak memory and terms."""
    start = time.perf_counter()
    results, peak = with_peak(job)
    terms = sum(map(len, results))
    report(name, f"{duration(time.perf_counter() - start)}; {peak / 1e6:.0f} MB; {terms:,} terms")
    return results
