"""What runs on the workers."""

import pickle
import threading
from collections.abc import Callable, Hashable, Sequence
from typing import Any

import numpy as np

from psp.algebra.chain_rule import bracket_factors
from psp.algebra.completeness.propagation import Known, of_cut
from psp.algebra.completeness.tails import Tail
from psp.algebra.rules import NO_RULES
from psp.errors import PspError
from psp.product.choice import shares_of_sum
from psp.runtime.memory import release_freed_memory
from psp.runtime.threads import threads
from psp.series.series import Series, fractions_of, from_store, store_of
from psp.storage.bounds import Truncation
from psp.storage.fractions import Fractions
from psp.storage.plain import Store

# Long beside the millisecond that Dask spends on a task, and short enough to make a small shard.
_SHARE_NANOSECONDS = 5e7
_FEWEST_SHARES = 16
_TERMS_PER_STRETCH = 2**16


class Job:
    """A product, or with pairs a bracket. Only its operands travel: each worker builds the tables.

    The shares depend on the operands alone, so any worker can make any of them, at any time.
    """

    def __init__(self, operands: bytes) -> None:
        self._operands, self._lock = operands, threading.Lock()
        self._shares: dict[Hashable, Callable[[], Store]] | None = None

    @staticmethod
    def pack(
        f: Series, g: Series, pairs: Sequence[tuple[str, str]] | None, rule: Truncation
    ) -> bytes:
        return pickle.dumps((Shard(store_of(f)), Shard(store_of(g)), pairs, rule))

    def __reduce__(self) -> tuple[Any, ...]:
        return Job, (self._operands,)

    def keys(self) -> list[Hashable]:
        return list(self._prepare())

    def shard(self, key: Hashable) -> "Shard":
        if key not in (shares := self._prepare()):  # terms would be lost, or come twice
            raise PspError("the workers cut the product differently; give all the same psp")
        with threads(1):  # Dask has a task for each thread
            shard = Shard(shares[key]())
        release_freed_memory()  # Dask counts freed pages too, and would stop the worker for them.
        return shard

    def _prepare(self) -> dict[Hashable, Callable[[], Store]]:
        with self._lock, threads(1):
            if self._shares is None:
                f, g, pairs, rule = pickle.loads(self._operands)
                both = Known(Fractions(f.store)), Known(Fractions(g.store))
                known = [both] if pairs is None else bracket_factors(*both, pairs, NO_RULES)
                factors = [(a.terms.whole, b.terms.whole) for a, b in known]
                self._shares = shares_of_sum(factors, rule, _SHARE_NANOSECONDS, _FEWEST_SHARES)
            return self._shares


class Shard:
    """A store that travels as its own arrays, and tells Dask its size so that it can be spilled."""

    def __init__(self, store: Store) -> None:
        self.store = store

    def __sizeof__(self) -> int:
        return self.store.__sizeof__()

    def truncate(self, rule: Truncation) -> "Shard":
        return Shard(rule.apply(self.store))

    def result_of(self, function: Callable[[Series], Any]) -> Any:
        """A user's mistake is returned: Dask would print a traceback for each shard."""
        try:
            with threads(1):
                return function(from_store(self.store))
        except PspError as error:
            return error
        finally:
            release_freed_memory()


def sum_over_stretches(function: Callable[[Series], Any], shard: Series) -> Any:
    """Return the value of an additive function, which then needs little memory beside the shard."""
    store = store_of(shard)
    starts = range(0, max(len(store), 1), _TERMS_PER_STRETCH)
    stretches = (np.arange(begin, min(begin + _TERMS_PER_STRETCH, len(store))) for begin in starts)
    return sum(function(from_store(store.take(terms))) for terms in stretches)


def tail_of_cut(rule: Truncation, shard: Series) -> Tail:
    """Return the record of what a truncation drops from a shard."""
    return of_cut(fractions_of(shard), (), rule)
