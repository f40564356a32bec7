"""Series laid out for people to read."""

from psp.algebra.selection import by_size
from psp.algebra.series import Series, store_of
from psp.algebra.terms import as_written
from psp.text.printer import READABLE


def printable(text: str) -> str:
    """A file's text, unable to send control codes to the terminal."""
    return text if text.isprintable() else repr(text)


def amplitude_table(series: Series, count: int) -> list[str]:
    """So many terms, from the largest down: the coefficient, then what it multiplies."""
    store = store_of(series)
    arguments, is_sine, coefficients = as_written(store)
    terms = by_size(store)[:count]
    columns = store.columns.take(terms)
    monomials = map(READABLE.monomial, store.monomials.take(store.rows.take(terms)).entries())
    entries = store.harmonics.holding(arguments).take(columns).entries()
    harmonics = map(READABLE.harmonic, entries, is_sine.take(columns))
    numbers = [
        text if text[0] == "-" else f" {text}"
        for text in READABLE.numerals(coefficients.take(terms))
    ]
    width = max(map(len, numbers), default=0)
    return [
        f"{text:{width}}  {'*'.join(filter(None, factors))}".rstrip()
        for text, *factors in zip(numbers, monomials, harmonics)
    ]
