"""The canonical text of a series (San-Juan & Abad, section 4)."""

from collections.abc import Iterator
from itertools import groupby, repeat
from operator import itemgetter

from psp.algebra.terms import entries, written
from psp.storage.coefficients import Coefficients
from psp.storage.exact import Exact
from psp.storage.store import Store
from psp.text.numerals import numeral, ratio


def canonical(store: Store) -> str:
    """The text on one line. Equal series of one kind give the same characters."""
    return " ".join(piece for group in groups(store) for piece in group)


def groups(store: Store) -> Iterator[list[str]]:
    """The text of each harmonic, in pieces between which a line may break."""
    if not len(store):
        yield ["0"]
    arguments, is_sine, coefficients, order = written(store)
    monomials = ["*".join(map(_power, node)) for node in entries(store.monomials)]
    harmonics = list(map(_harmonic, entries(arguments), is_sine.tolist()))
    terms = zip(
        store.columns.take(order).tolist(),
        store.rows.take(order).tolist(),
        _numerals(coefficients.take(order)),
    )
    for number, (column, members) in enumerate(groupby(terms, key=itemgetter(0))):
        harmonic = harmonics[column]
        polynomial = [(text, monomials[row]) for _, row, text in members]
        if len(polynomial) == 1 or not harmonic:
            pieces = [_signed(text, monomial, harmonic) for text, monomial in polynomial]
        else:
            pieces = [_signed(text, monomial) for text, monomial in polynomial]
            pieces[0] = f"+ ({_leading(pieces[0])}"
            pieces[-1] += f")*{harmonic}"
        if number == 0:
            pieces[0] = _leading(pieces[0])
        yield pieces


def _numerals(coefficients: Coefficients) -> Iterator[str]:
    if isinstance(coefficients, Exact):  # without making a Fraction of each
        return map(ratio, coefficients.values.tolist(), repeat(coefficients.denominator))
    return map(numeral, coefficients.numbers())


def _power(entry: tuple[str, int]) -> str:
    name, exponent = entry
    return name if exponent == 1 else f"{name}^{exponent}"


def _harmonic(multipliers: list[tuple[str, int]], is_sine: bool) -> str:
    if not multipliers:
        return ""
    argument = " ".join(_signed(str(multiplier), name) for name, multiplier in multipliers)
    return f"{'sin' if is_sine else 'cos'}({_leading(argument)})"


def _signed(number: str, *factors: str) -> str:
    """A product as a later term of a sum: its sign, a blank, then the rest."""
    sign, size = ("- ", number[1:]) if number[0] == "-" else ("+ ", number)
    rest = "*".join(filter(None, factors))
    return sign + (size if not rest else rest if size == "1" else f"{size}*{rest}")


def _leading(signed: str) -> str:
    return signed[2:] if signed[0] == "+" else "-" + signed[2:]
