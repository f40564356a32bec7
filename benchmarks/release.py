"""Whole jobs, against the last release. Each version runs them in a process of its own."""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path

import psp
from benchmarks.jobs import JOBS
from benchmarks.long_jobs import LONG_JOBS
from benchmarks.measure import Skipped, duration, report

RELEASE = "8b9ba52"
_ROOT = Path(__file__).parents[1]
_SECONDS_PER_JOB = 3


def _unpack_release() -> Path:
    """Return a folder with the released package, beside today's benchmarks."""
    folder = Path(tempfile.gettempdir(), f"psp-{RELEASE}")  # It keeps its compiled kernels.
    if not folder.exists():
        command = ["git", "archive", RELEASE, "psp", "grammar"]
        done = subprocess.run(command, cwd=_ROOT, capture_output=True)
        if done.returncode:
            raise Skipped("needs the git history")
        with tarfile.open(fileobj=io.BytesIO(done.stdout)) as archive:
            archive.extractall(folder, filter="data")
    for name in "benchmarks", "samples":
        (folder / name).unlink(missing_ok=True)
        (folder / name).symlink_to(_ROOT / name)
    return folder


def compare(names: Iterable[str], target: float) -> None:
    """Report how many times faster each job now is, on one thread. The versions take turns."""
    command, environment = (
        [sys.executable, "-m", "benchmarks.release"],
        os.environ | {"PSP_THREADS": "1"},
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    workers = [
        subprocess.Popen(command, cwd=folder, env=environment, **pipes)
        for folder in (_ROOT, _unpack_release())
    ]
    gains = []
    for name in names:
        runs = []
        while len(runs) < 2 or sum(old[0] for _, old in runs) < _SECONDS_PER_JOB:
            runs.append([_ask(worker, name) for worker in workers])
        (_, norm), (_, released_norm) = runs[0]
        assert abs(norm / released_norm - 1) < 1e-7, f"{name}: {norm} is not {released_norm}"
        now, before = (min(seconds for seconds, _ in own) for own in zip(*runs))
        gains.append(before / now)
        report(name, f"{duration(now)}; the release {duration(before)}", gains[-1], at_least=1)
    report("  geometric mean", "", statistics.geometric_mean(gains), at_least=target)
    for worker in workers:
        worker.communicate()


def _ask(worker: subprocess.Popen, name: str) -> list[float]:
    print(name, file=worker.stdin, flush=True)
    return json.loads(worker.stdout.readline())


def _serve() -> None:
    """Run each job that is named on the input, and print its time and the norm of its result."""
    psp.parse("(1 + t + x + y + z)^12") ** 2  # This loads the kernels.
    for line in sys.stdin:
        start = time.process_time()
        result = (JOBS | LONG_JOBS)[line.strip()]()
        seconds = time.process_time() - start
        norm = sum(float(numerator.norm()) for numerator, _ in result.together().fractions())
        print(json.dumps([seconds, norm]), flush=True)


BENCHMARKS = {"jobs": lambda: compare(JOBS, 2), "long-jobs": lambda: compare(LONG_JOBS, 4)}

if __name__ == "__main__":
    _serve()
