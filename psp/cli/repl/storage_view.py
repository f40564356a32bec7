"""What the command `storage` shows: how a small series is stored."""

from collections import deque
from collections.abc import Iterable, Iterator

from psp.errors import PspError
from psp.printing.canonical import READABLE
from psp.series.series import Series, store_of
from psp.storage.indexing import TRIGONOMETRIC
from psp.storage.nodes import in_one_unit, leading_signs
from psp.storage.plain import Store
from psp.storage.tree import UNUSED

_MOST_STORED_TERMS, _MOST_STORED_BITS = 32, 64


def describe_storage(series: Series) -> str:
    """Return the node tables with their indices, and the tree's two arrays."""
    store = store_of(series)
    if len(store) > _MOST_STORED_TERMS or store.tree.depth > _MOST_STORED_BITS:
        raise PspError(
            f"storage is for series of up to {_MOST_STORED_TERMS} terms and {_MOST_STORED_BITS} "
            "bits of index; try it on largest(f, 5)"
        )
    bits = store.paths.monomial_bits
    paths = [path for path, _ in store.tree.walk()]
    lows = dict(zip(store.keys.rows.tolist(), (path & (1 << bits) - 1 for path in paths)))
    monomials = [READABLE.monomial(entries) or "1" for entries in store.keys.monomials.entries()]
    is_sine = leading_signs(store.keys.harmonics.vectors) < 0
    harmonics = [
        text or "1" for text in map(READABLE.harmonic, store.keys.harmonics.entries(), is_sine)
    ]
    lines = []
    for title, nodes, indices, texts in (
        ("monomials", store.keys.monomials, [lows[row] for row in sorted(lows)], monomials),
        (
            "harmonics",
            store.keys.harmonics,
            TRIGONOMETRIC.index(in_one_unit(store.keys.harmonics)[0]),
            harmonics,
        ),
    ):
        form = "{}^(1/{})" if title == "monomials" else "{}/{}"
        names = (form.format(n, d) if (d := nodes.denominator(n)) > 1 else n for n in nodes.names)
        rows = zip(indices, nodes.vectors.T.tolist(), texts)
        lines += [
            title,
            *_align(
                [("index", f"({', '.join(names)})", "")],
                ((i, f"({str(v)[1:-1]})", t) for i, v, t in rows),
            ),
        ]

    depth = store.tree.depth
    bit_paths = [f"{path:0{depth}b}" for path in paths]
    leaves = [
        (
            leaf,
            f"{path[: depth - bits]} {path[depth - bits :]}",
            text,
            harmonics[column],
            monomials[row],
        )
        for leaf, (path, text, row, column) in enumerate(
            zip(
                bit_paths,
                READABLE.numerals(store.coefficients),
                store.keys.rows,
                store.keys.columns,
            )
        )
    ]
    lines.append("coefficient array (a path is the harmonic's index, then the monomial's)")
    lines += _align([("leaf", "path", "coefficient", "harmonic", "monomial")], leaves)
    lines.append("pointer array (the last bit of a path leads to a leaf)")
    lines += _align([("cell", "after bits", "bit 0", "bit 1")], _cells(store))
    return "\n".join(lines)


def _cells(store: Store) -> Iterator[tuple[object, ...]]:
    pointers, pending = store.tree.pointers, deque([(0, "")])
    while pending:
        cell, path = pending.popleft()
        targets = [pointers[cell], pointers[cell + 1]]
        is_last = len(path) + 1 == store.tree.depth
        yield (
            cell,
            path or "root",
            *(f"leaf {t}" if is_last and t != UNUSED else t for t in targets),
        )
        pending += [(t, path + bit) for bit, t in zip("01", targets) if t != UNUSED and not is_last]


def _align(*groups: Iterable[tuple[object, ...]]) -> list[str]:
    rows = [list(map(str, row)) for group in groups for row in group]
    widths = [max(map(len, column)) for column in zip(*rows)]
    return ["  " + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
