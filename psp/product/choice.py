"""The product of stores, and the choice of its method.

A product of few pairs is *direct*: each pair is added to the sum of its key, by NumPy or by a
kernel. A larger one goes by a plan. Which of the two a product of doubles takes depends on its
factors alone, and the direct methods round alike. So no result depends on whether numba happens to
be loaded.
"""

from collections.abc import Callable, Hashable
from functools import cache, partial
from typing import TypeVar

from psp.errors import PspError
from psp.product import by_sorting
from psp.product.pairing import Factors, Pairing
from psp.product.planned.sides import for_plan
from psp.product.slots import indices_of
from psp.runtime import budget, loading
from psp.storage.bounds import Truncation
from psp.storage.plain import EMPTY, Store
from psp.storage.sums import add_stores

Result = TypeVar("Result")

# A plan takes so long to make, without and with angles on both sides. It then saves so many
# nanoseconds for each pair, and for each term that need not be sorted.
PLAN_NANOSECONDS = 1.6e6, 6e6
_INDEXED_PAIR, _HASHED_PAIR, _SORTED_TERM = 1, 4, 35
_PLANNED_TERM = 60  # Each term of the factors makes a plan so much slower.
_FEW_PAIRS = 2**15  # So few never repay a plan.
# Longer factors get a plan at once, since their pairs are slow to count.
_MOST_PAIRED_TERMS = 2**17
# Taking a ball apart costs as much as so many products of balls, and starting as the second number.
_BALL_PAIRS_PER_TERM, _FEWEST_BALL_PAIRS = 10, 2000


def multiply_stores(factors: Factors, truncation: Truncation, in_order: bool = False) -> Store:
    """Return the truncation of Σ a·b. The single products are never formed.

    With `in_order`, a direct product adds its pairs in the order of the terms of each a.
    """
    factors = [(a, b) for a, b in factors if a.keys.size and b.keys.size]
    if budget.is_limited():
        budget.spend(budget.OPERATION + sum(_work(a, b) for a, b in factors))
    try:
        result = _multiply_without_plan(factors, truncation, in_order)
        return _multiply_large(factors, truncation) if result is None else result
    except MemoryError:
        raise _too_large() from None


def _multiply_large(factors: Factors, truncation: Truncation) -> Store:
    if planned := for_plan(factors):
        from psp.product.planned.compiled import CompiledSum

        return CompiledSum(planned, truncation).whole()
    pairing = Pairing(factors, truncation)  # Very long integers remain, and balls of any size.
    return by_sorting.multiply(pairing) if pairing.count else EMPTY


def shares_of_sum(
    factors: Factors, truncation: Truncation, nanoseconds: float, fewest: int
) -> dict[Hashable, Callable[[], Store]]:
    """Return functions that give `multiply_stores` in shares with no term in common, bit for bit.

    Only a planned product has several.
    """
    # With the kernels loaded first, every worker makes the same choice.
    from psp.product.planned.compiled import CompiledSum

    factors = [(a, b) for a, b in factors if len(a) and len(b)]
    if (small := _in_memory(partial(_multiply_without_plan, factors, truncation))) is not None:
        return {"whole": lambda: small}
    if not (planned := for_plan(factors)):
        return {"whole": lambda: multiply_stores(factors, truncation)}
    shares = _in_memory(lambda: CompiledSum(planned, truncation).shares(nanoseconds, fewest))
    return {key: partial(_in_memory, share) for key, share in shares.items()}


def _multiply_without_plan(
    factors: Factors, truncation: Truncation, in_order: bool = False
) -> Store | None:
    """Return the sum, or None if it is large enough for a plan."""
    if all([a.is_monomial or b.is_monomial for a, b in factors]):
        shifted = [
            a.times_monomial(b) if b.is_monomial else b.times_monomial(a) for a, b in factors
        ]
        return truncation.apply(shifted[0] if len(shifted) == 1 else add_stores(shifted))
    if truncation.averaged:
        return _multiply_for_mean(Pairing(factors, truncation))
    if any([a.kind.encloses or b.kind.encloses for a, b in factors]):
        return _multiply_balls(factors, truncation)
    if sum([a.keys.size + b.keys.size for a, b in factors]) > _MOST_PAIRED_TERMS:
        return None
    pairing = Pairing(factors, truncation, in_order)
    if not pairing.count:
        return EMPTY
    is_loaded = loading.are_kernels_worthwhile(pairing.count << pairing.is_poisson)
    indices = indices_of(pairing) if is_loaded or pairing.count > _FEW_PAIRS else None
    if pairing.count > _FEW_PAIRS and _repays_plan(pairing, indices):
        return None
    return _load_kernels()(pairing, indices) if is_loaded else by_sorting.multiply(pairing)


def _multiply_for_mean(pairing: Pairing) -> Store:
    """Few of all the pairs meet, so no plan is made."""
    if not pairing.count:
        return EMPTY
    if pairing.kind.encloses or not loading.are_kernels_worthwhile(pairing.count):
        return by_sorting.multiply(pairing)
    return _load_kernels()(pairing, None)


def _repays_plan(pairing: Pairing, indices: range | None) -> bool:
    """Return whether the planned kernels would save more time than their plan takes."""
    terms = sum([a.keys.size + b.keys.size for a, b in pairing.factors])
    cost = PLAN_NANOSECONDS[pairing.is_poisson] + _PLANNED_TERM * terms
    if indices is not None:
        return _INDEXED_PAIR * pairing.count > cost
    hashing = _HASHED_PAIR * (pairing.count << pairing.is_poisson)
    return hashing > cost or hashing + _SORTED_TERM * pairing.terms > cost


@cache
def _load_kernels() -> Callable[[Pairing, range | None], Store]:
    from psp.product.by_kernel import multiply

    return multiply


def _multiply_balls(factors: Factors, truncation: Truncation) -> Store | None:
    pairs = sum(len(a) * len(b) - _BALL_PAIRS_PER_TERM * (len(a) + len(b)) for a, b in factors)
    if pairs <= _FEWEST_BALL_PAIRS:
        return None
    from psp.product.enclosures import sum_of_ball_products

    return sum_of_ball_products(factors, truncation, multiply_stores)


def _work(a: Store, b: Store) -> float:
    """Return an upper bound on the work of a product, for the budget of a file."""
    names = sum(len(store.variables) + len(store.angles) for store in (a, b))
    bits = max(a.coefficients.bits(), b.coefficients.bits())
    return len(a) * len(b) * (budget.of_numbers(bits) + names / 16)


def _in_memory(work: Callable[[], Result]) -> Result:
    try:
        return work()
    except MemoryError:
        raise _too_large() from None


def _too_large() -> PspError:
    return PspError("the product does not fit in memory; truncate it, or multiply smaller series")
