"""Every benchmark, by name."""

from benchmarks import (
    cluster,
    files,
    hamiltonian,
    latency,
    linear,
    planets,
    products,
    small,
    theory,
)
from benchmarks.measure import Skipped, report

BENCHMARKS = (
    products.BENCHMARKS
    | linear.BENCHMARKS
    | small.BENCHMARKS
    | latency.BENCHMARKS
    | theory.BENCHMARKS
    | files.BENCHMARKS
    | hamiltonian.BENCHMARKS
    | planets.BENCHMARKS
    | cluster.BENCHMARKS
)


def run(name: str) -> None:
    try:
        BENCHMARKS[name]()
    except Skipped as reason:
        report(name, f"skipped: {reason}")
