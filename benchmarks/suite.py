"""Every benchmark, by name."""

from benchmarks import (
    cluster,
    divisors,
    files,
    functions,
    hamiltonian,
    latency,
    linear,
    moon,
    planets,
    products,
    release,
    rigour,
    satellite,
    small,
    theory,
)
from benchmarks.measure import Skipped, report

BENCHMARKS = (
    products.BENCHMARKS
    | linear.BENCHMARKS
    | small.BENCHMARKS
    | functions.BENCHMARKS
    | moon.BENCHMARKS
    | release.BENCHMARKS
    | latency.BENCHMARKS
    | theory.BENCHMARKS
    | divisors.BENCHMARKS
    | satellite.BENCHMARKS
    | rigour.BENCHMARKS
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
