"""The functions that help lists under "Matrices". A matrix is given row by row."""

import math
from typing import Any

import numpy as np

from psp.errors import PspError
from psp.series import matrices
from psp.series.series import Series
from psp.text.builtins.arguments import choose_numbered
from psp.text.builtins.declaration import NUMBER, WHOLE, Function, Topic


def _write_jacobian(*items: Series) -> str:
    half = len(items) // 2
    rows = matrices.jacobian(items[:half], items[half:])
    return "\n".join(", ".join(map(str, row)) for row in rows)


def _in_rows(entries: tuple[Series, ...], extra: int) -> Any:
    """Return entries as a matrix that has so many more columns than rows."""
    size = math.isqrt(len(entries))
    if size * (size + extra) != len(entries):
        raise PspError(
            f"n rows have n*(n + {extra}) entries, not {len(entries)}".replace("(n + 0)", "n")
        )
    return np.array(entries, object).reshape(size, -1)


def _solve(number: Any, *entries: Series) -> Series:
    rows = _in_rows(entries, 1)
    return choose_numbered(
        list(matrices.solve_linear(rows[:, :-1], rows[:, -1])), number, "unknown"
    )


TOPIC = Topic(
    "Matrices",
    [
        Function(
            "jacobian",
            _write_jacobian,
            {"f": WHOLE, "x": WHOLE},
            "prints the derivatives; give all functions, and then as many names",
            "jacobian(x^2, x) → 2*x",
            repeats=2,
            prints=True,
            is_reserved=False,
        ),
        Function(
            "det",
            lambda *entries: matrices.det(_in_rows(entries, 0)),
            {"entry": WHOLE},
            "the determinant of a matrix, given row by row",
            "det(1, x, x, 1) → 1 - x^2",
            repeats=1,
            is_reserved=False,
            in_files=False,
        ),
        Function(
            "solve_linear",
            _solve,
            {"n": NUMBER, "entry": WHOLE},
            "unknown n of a linear system; each row ends with its right side",
            "solve_linear(1, 1, x, 1, x, 1, 1) → 1/(1 + x)",
            repeats=1,
            is_reserved=False,
            in_files=False,
        ),
    ],
)
