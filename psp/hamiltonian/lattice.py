"""Integer vectors orthogonal to given ones."""

import math
from collections.abc import Iterable, Sequence

Vector = tuple[int, ...]


def orthogonal(vectors: Iterable[Sequence[int]], length: int) -> list[Vector]:
    """Coprime integer vectors that span all that is orthogonal to the given ones.

    >>> orthogonal([(2, -4, 0)], 3)
    [(2, 1, 0), (0, 0, 1)]
    """
    basis = [tuple(int(i == j) for i in range(length)) for j in range(length)]
    for vector in vectors:
        products = [sum(a * b for a, b in zip(vector, row)) for row in basis]
        if (place := next((j for j, x in enumerate(products) if x), None)) is not None:
            pivot, product = basis.pop(place), products.pop(place)
            basis = [
                primitive([a * product - b * other for a, b in zip(row, pivot)])
                for row, other in zip(basis, products)
            ]
    return basis


def primitive(vector: Sequence[int]) -> Vector:
    """The shortest multiple in integers whose first entry that is not zero is positive."""
    divisor = math.gcd(*vector) * (1 if next(filter(None, vector)) > 0 else -1)
    return tuple(entry // divisor for entry in vector)
