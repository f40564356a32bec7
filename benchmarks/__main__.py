"""Run the benchmarks, each in a fresh process. Every one checks its results before it is timed."""

import argparse
import multiprocessing
import os
import sys

from benchmarks.measure import THREADS
from benchmarks.suite import BENCHMARKS, run


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"default: all of {', '.join(BENCHMARKS)}")
    names = parser.parse_args().names or list(BENCHMARKS)
    if unknown := [name for name in names if name not in BENCHMARKS]:
        parser.error(f"there is no benchmark {unknown[0]}")
    os.environ["PSP_THREADS"] = str(THREADS)
    failed = False
    for name in names:
        process = multiprocessing.get_context("spawn").Process(target=run, args=(name,))
        process.start()
        process.join()
        failed |= process.exitcode != 0
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
