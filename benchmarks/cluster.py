"""Products on two one-thread workers of Dask, on this machine."""

import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import psp
from benchmarks import workloads
from benchmarks.measure import best_times, duration, report, with_peak
from psp import cluster


@contextmanager
def _client(memory_limit: str | None) -> Iterator[Any]:
    from distributed import LocalCluster

    options = {"n_workers": 2, "threads_per_worker": 1, "memory_limit": memory_limit}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}  # or Dask opens port 8787
    with (
        LocalCluster(host="127.0.0.1", dashboard_address=None, **options) as workers,
        workers.get_client() as client,
    ):
        yield client


def against_threads() -> None:
    cases = {"poisson10": (workloads.poisson(10), 0.7), "pearce16": (workloads.pearce(16), None)}
    with _client(None) as client:
        for name, ((f, g), target) in cases.items():
            remote = cluster.multiply(f, g, client)
            start = time.perf_counter()
            whole = remote.gather()
            transfer, shards = time.perf_counter() - start, len(remote._shards)
            assert whole == f * g
            del whole, remote
            seconds, local = best_times(
                lambda f=f, g=g: cluster.multiply(f, g, client), lambda f=f, g=g: f * g
            )
            details = f"{duration(seconds)}; two threads {duration(local)}"
            report(f"{name}, exact, on two workers", details, local / seconds, at_least=target)
            each = (
                f"{duration(2 * seconds / shards)} to make, {duration(transfer / shards)} to gather"
            )
            report(f"  each of {shards} shards", each)


def beyond_memory() -> None:
    f, g = workloads.pearce(20)
    with _client("2GB") as client, tempfile.TemporaryDirectory() as folder:
        workers, start = set(client.nthreads()), time.perf_counter()

        def work() -> tuple[cluster.DistributedSeries, float]:
            remote = cluster.multiply(f, g, client)
            made = time.perf_counter()
            remote.save(folder)
            return remote, made

        (remote, made), peak = with_peak(work)
        details = f"{duration(made - start)}, and {duration(time.perf_counter() - made)} to save"
        size = sum(path.stat().st_size for path in Path(folder).iterdir())
        assert len(remote) == 95_033_335 and set(client.nthreads()) == workers
        first = next(cluster.shards(folder))
        with psp.truncation(degree=first.degree() - 1):
            assert +first == f * g
        report("pearce20, exact, 2 GB a worker", f"{details} {size / 1e9:.1f} GB")
        report("  peak memory of the client", f"{peak / 1e6:.0f} MB")


BENCHMARKS = {"cluster": against_threads, "cluster-memory": beyond_memory}
