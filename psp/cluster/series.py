"""The client's side: starting a product, and the series that stays on the workers."""

from collections.abc import Callable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from itertools import chain
from operator import methodcaller
from pathlib import Path
from typing import Any

from psp.algebra.chain_rule import bracket_factors
from psp.algebra.completeness import propagation
from psp.algebra.completeness.lost_order import warn_of_loss
from psp.algebra.completeness.marks import add_marks, mark_cuts, marks_of, with_marks
from psp.algebra.completeness.tails import join_regions
from psp.algebra.rules import NO_RULES
from psp.cluster.tasks import Job, Shard, sum_over_stretches, tail_of_cut
from psp.errors import PspError
from psp.formats.files import PathName
from psp.formats.own.shards import write_folder
from psp.formats.registry import save
from psp.series.functions import Pair, check_pairs
from psp.series.rules_in_force import rules_in_force
from psp.series.series import Operand, Series, from_data, known_of
from psp.series.truncation import active, truncation_from_arguments
from psp.storage.fractions import Fractions
from psp.storage.sums import add_stores
from psp.storage.validation import by_name, number_array


class DistributedSeries:
    """A series whose terms stay on the workers of Dask, in pieces called shards.

    `multiply` and `bracket` return one. It can be used for as long as its client is open. In the
    examples, `client` is a `dask.distributed.Client`.

    >>> import psp
    >>> f = psp.parse("(1 + x + y)^5")
    >>> len(psp.cluster.multiply(f, f, client))  # doctest: +SKIP
    66
    """

    def __init__(self, client: Any, shards: list[Any], tail: tuple[Any, ...] = ()) -> None:
        self._client, self._shards, self._tail = client, shards, tail
        self._counts: list[int] = self._of_each(len)  # which waits for the shards, or their errors

    def _of_each(self, function: Callable[[Series], Any]) -> list[Any]:
        return self._results(self._shards, [function] * len(self._shards))

    def _results(self, shards: list[Any], functions: list[Callable[[Series], Any]]) -> list[Any]:
        """Raises an error only once every task has ended, so that none still writes."""
        from distributed import wait

        futures = _open(self._client).map(Shard.result_of, shards, functions, pure=False)
        try:
            wait(futures)
        except KeyboardInterrupt:
            self._client.cancel(futures)
            raise
        results = self._client.gather(futures)
        for result in results:
            if isinstance(result, PspError):
                raise result
        return results

    def __len__(self) -> int:
        return sum(self._counts)

    def __eq__(self, other: object) -> bool:
        """Against another series of the same length, the shards are gathered."""
        if not isinstance(other, Series | DistributedSeries):
            return NotImplemented
        return self is other or (len(self) == len(other) and other == self.gather())

    def __hash__(self) -> int:
        return len(self)

    def __repr__(self) -> str:
        return f"<DistributedSeries of {len(self):,} terms in {len(self._shards):,} shards>"

    def norm(self, radii: Mapping[Any, Any] | None = None, width: float = 0) -> Any:
        """Return the sum of the absolute coefficients, weighted as in `Series.norm`.

        >>> import psp
        >>> f = psp.parse("1 - e")
        >>> psp.cluster.multiply(f, f, client).norm({"e": 0.5})  # doctest: +SKIP
        2.25
        """
        return self._sum(methodcaller("norm", radii, width))

    def _sum(self, function: Callable[[Series], Any]) -> Any:
        return sum(self._of_each(partial(sum_over_stretches, function)), function(Series(0)))

    def evaluate(self, point: Mapping[str, Any] | None = None, /, **values: Any) -> Any:
        """Return the value of the series, given a number or an array for each of its names.

        It equals that of `Series.evaluate`, up to the order in which doubles are added.

        >>> import psp
        >>> f = psp.parse("1 - e*cos(M)")
        >>> psp.cluster.multiply(f, f, client).evaluate(e=0.5, M=0)  # doctest: +SKIP
        0.25
        """
        named = by_name(point, values)
        if any(number_array(value, f"the value of {x}")[1].encloses for x, value in named.items()):
            raise PspError("a ball cannot be sent to the workers; gather() the series first")
        return self._sum(methodcaller("evaluate", named))

    def truncate(
        self,
        *,
        degree: float | Fraction | None = None,
        variables: str | Iterable[str] | None = None,
        weights: Mapping[str, float | Fraction] | None = None,
        harmonic: int | None = None,
        amplitude: float | Fraction | None = None,
    ) -> "DistributedSeries":
        """Return the terms that `Series.truncate` would keep, as a series on the workers.

        >>> import psp
        >>> f = psp.parse("(1 + e)^5")
        >>> psp.cluster.multiply(f, f, client).truncate(degree=2).gather()  # doctest: +SKIP
        1 + 10*e + 45*e^2
        """
        rule = truncation_from_arguments(degree, variables, weights, harmonic, amplitude).within(
            active()
        )
        cut = partial(Shard.truncate, rule=rule)
        tails = self._of_each(partial(tail_of_cut, rule)) if rule.bounds else []
        tail = with_marks(join_regions(chain(self._tail, *tails)), marks_of(self._tail))
        shards = _open(self._client).map(cut, self._shards, pure=False)
        return DistributedSeries(self._client, shards, mark_cuts(tail, rule))

    def gather(self) -> Series:
        """Return the whole series as a `Series`, by bringing its terms to this process.

        >>> import psp
        >>> f = psp.parse("1 + e")
        >>> psp.cluster.multiply(f, f, client).gather()  # doctest: +SKIP
        1 + 2*e + e^2
        """
        shards = _open(self._client).gather(self._shards)
        return from_data(Fractions(add_stores([shard.store for shard in shards])), self._tail)

    def save(self, folder: PathName) -> None:
        """Write the shards to a folder, which `psp.load` and `psp.cluster.shards` can read.

        The workers write them, so they and this process must all see the same folder.

        >>> import psp, tempfile
        >>> f = psp.parse("1 + e")
        >>> with tempfile.TemporaryDirectory() as folder:  # doctest: +SKIP
        ...     psp.cluster.multiply(f, f, client).save(folder)
        ...     psp.load(folder)["series"]
        1 + 2*e + e^2
        """
        shards = [shard for shard, count in zip(self._shards, self._counts) if count]

        def write(paths: list[Path]) -> None:
            self._results(shards, [partial(save, path) for path in paths])

        write_folder(folder, list(filter(None, self._counts)), self._tail, write)


def multiply(f: Operand, g: Operand, client: Any) -> DistributedSeries:
    """Return the product f·g, computed and kept on the workers of a `dask.distributed.Client`.

    It obeys the active truncation, and equals `f * g` bit for bit.

    >>> import psp
    >>> f = psp.parse("e*cos(M)")
    >>> psp.cluster.multiply(f, f, client).gather()  # doctest: +SKIP
    1/2*e^2 + 1/2*e^2*cos(2*M)
    """
    return _start(f, g, None, client)


def bracket(f: Operand, g: Operand, pairs: Iterable[Pair], client: Any) -> DistributedSeries:
    """Return the Poisson bracket, computed and kept on the workers of a `dask.distributed.Client`.

    `pairs` lists each coordinate with its momentum, as for `psp.bracket`.

    >>> import psp
    >>> f, g = psp.parse("sin(l)"), psp.parse("L^2")
    >>> psp.cluster.bracket(f, g, [("l", "L")], client).gather()  # doctest: +SKIP
    2*L*cos(l)
    """
    return _start(f, g, check_pairs(pairs), client)


def _open(client: Any) -> Any:
    if client.status in ("closing", "closed"):
        raise PspError("the client is closed, and its shards are gone: gather or save them before")
    return client


def _start(
    f: Operand, g: Operand, pairs: list[tuple[str, str]] | None, client: Any
) -> DistributedSeries:
    try:
        from distributed import Client
    except ImportError:
        raise PspError("this needs Dask: pip install 'poisson-series[cluster]'") from None
    if not isinstance(client, Client):
        raise PspError(f"expected a dask.distributed.Client, not {client!r}")
    f, g = Series(f), Series(g)
    if "ball" in f.kind + g.kind:
        raise PspError("balls cannot go to a cluster, since their precision belongs to a process")
    if f.denominators() or g.denominators() or rules_in_force() is not NO_RULES:
        raise PspError("a cluster takes neither denominators nor rules; send the numerators")
    # Submitted rather than scattered: the scheduler can then rebuild it if a worker is lost.
    job = _open(client).submit(Job, Job.pack(f, g, pairs, active()), pure=False)
    keys = client.submit(Job.keys, job).result()
    left, right = known_of(f), known_of(g)
    factors = [(left, right)] if pairs is None else bracket_factors(left, right, pairs, NO_RULES)
    tail = mark_cuts(propagation.of_products(factors, active()), active())
    tail = add_marks(tail, [marks_of(left.tail), marks_of(right.tail)])
    warn_of_loss(tail, [left.tail, right.tail], active())
    return DistributedSeries(client, client.map(Job.shard, [job] * len(keys), keys), tail)
