"""The accumulation of a product of lists in a dictionary, for every kind of coefficient.

This is the plainest statement of the product. The kernel `kernels.product.hashed` repeats it step
for step, and so rounds alike.
"""

from itertools import repeat

from psp.algebra.product.listed import ListedSum, Terms
from psp.storage.coefficients.base import Value


def accumulate(encoded: ListedSum, most_terms: float) -> Terms | None:
    """Return the sums of the products by ascending key, or None if there are too many."""
    sums = (_poisson_sums if encoded.is_poisson else _polynomial_sums)(encoded, most_terms)
    if len(sums) > most_terms:
        return None
    keys = sorted(sums)
    return Terms(keys, [sums[key] for key in keys])


def _polynomial_sums(encoded: ListedSum, most_terms: float) -> dict[int, Value]:
    sums: dict[int, Value] = {}
    (keys, values), products = encoded.right, encoded.kind.products
    for left_key, left_value, begin, end in zip(*encoded.left, encoded.begins, encoded.ends):
        for key, value in zip(keys[begin:end], products(values[begin:end], repeat(left_value))):
            key += left_key
            sums[key] = sums[key] + value if key in sums else value  # 0 + a ball is a wider ball.
        if len(sums) > most_terms:
            break
    return sums


def _poisson_sums(encoded: ListedSum, most_terms: float) -> dict[int, Value]:
    """Apply these rules, where the key of a cosine is positive and that of a sine negative.

    2 cos a cos b = cos(a-b) + cos(a+b)       2 sin a cos b = sin(a-b) + sin(a+b)
    2 sin a sin b = cos(a-b) - cos(a+b)
    """
    sums: dict[int, Value] = {}
    left, right = (
        [(k, key - k, v) for k, key, v in zip(encoded.packing.harmonic_keys(keys), keys, values)]
        for keys, values in (encoded.left, encoded.right)
    )
    for (a, left_monomial, left_value), begin, end in zip(left, encoded.begins, encoded.ends):
        for b, monomial, value in right[begin:end]:
            monomial += left_monomial
            value, both, is_sine = left_value * value, a + b, (a < 0) != (b < 0)
            key = monomial - abs(a - b) if is_sine else monomial + abs(a - b)
            sums[key] = sums[key] + value if key in sums else value
            if (both < 0) != is_sine:
                if not both:  # This is sin 0.
                    continue
                both, value = -both, -value
            key = monomial + both
            sums[key] = sums[key] + value if key in sums else value
        if len(sums) > most_terms:
            break
    return sums
