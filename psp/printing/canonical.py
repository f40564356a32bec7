"""The canonical text of a series (San-Juan & Abad, section 4), and its layout in other styles."""

from collections.abc import Callable, Iterable, Iterator
from itertools import chain, groupby
from operator import itemgetter

from psp.coefficients.base import Coefficients
from psp.errors import clip
from psp.runtime import progress
from psp.storage.fractions import Denominator, Fractions
from psp.storage.nodes import Entry
from psp.storage.plain import Store
from psp.storage.terms import in_canonical_order, leading_terms

_MANY_TERMS = 10_000


class Style:
    """How the parts of a series are spelt. This one is the canonical text."""

    times = "*"

    def numerals(self, coefficients: Coefficients) -> Iterator[str]:
        return coefficients.numerals()

    def name(self, name: str) -> str:
        return name

    def power(self, name: str, exponent: Entry) -> str:
        return f"{name}^{exponent}" if isinstance(exponent, int) else f"{name}^({exponent})"

    def multiplier(self, k: Entry) -> str:
        return str(k)

    def call(self, function: str, argument: str) -> str:
        return f"{function}({argument})"

    def line(self, f: Fractions) -> str:
        return " ".join(piece for group in self.groups(f) for piece in group)

    def groups(self, f: Fractions) -> Iterator[list[str]]:
        """Yield the text of each harmonic or fraction, in pieces between which a line may break."""
        for number, (below, numerator) in enumerate(f.numerators.items()):
            groups = self._harmonics(numerator)
            if below:
                own = list(groups)
                is_product = len(own) == 1 and bool(len(numerator) == 1 or numerator.angles)
                pieces = self.over(list(chain(*own)), self.factors(below), is_product)
                if number:
                    pieces[0] = f"- {pieces[0][1:]}" if pieces[0][0] == "-" else f"+ {pieces[0]}"
                groups = iter([pieces])
            yield from groups

    def _harmonics(self, store: Store) -> Iterator[list[str]]:
        if not len(store):
            yield ["0"]
        exponents, arguments, is_sine, rows, columns, coefficients = in_canonical_order(store)
        monomials = list(map(self.monomial, exponents.entries()))
        harmonics = list(map(self.harmonic, arguments.entries(), is_sine.tolist()))
        terms: Iterable[tuple[int, int, str]] = zip(
            columns.tolist(), rows.tolist(), self.numerals(coefficients)
        )
        if len(store) > _MANY_TERMS:
            terms = progress.track(terms, "writing", len(store))
        for number, (column, members) in enumerate(groupby(terms, key=itemgetter(0))):
            harmonic = harmonics[column]
            polynomial = [(text, monomials[row]) for _, row, text in members]
            if len(polynomial) == 1 or not harmonic:
                pieces = [
                    self._write_signed(text, monomial, harmonic) for text, monomial in polynomial
                ]
            else:
                pieces = [self._write_signed(text, monomial) for text, monomial in polynomial]
                pieces[0] = f"+ ({_leading(pieces[0])}"
                pieces[-1] += f"){self.times}{harmonic}"
            if number == 0:
                pieces[0] = _leading(pieces[0])
            yield pieces

    def factors(self, denominator: Denominator) -> list[str]:
        """Return each divisor in parentheses, with its power."""
        texts = [
            (f"({self.line(Fractions(divisor.store))})", power) for divisor, power in denominator
        ]
        return [text if power == 1 else self.power(text, power) for text, power in texts]

    def over(self, pieces: list[str], divisors: list[str], is_product: bool) -> list[str]:
        """Return the pieces of a numerator, divided by some divisors."""
        if not is_product:
            pieces[0] = f"({pieces[0]}"
            pieces[-1] += ")"
        pieces[-1] = "/".join([pieces[-1], *divisors])
        return pieces

    def quotient(self, dividend: str, divisor: str, is_product: bool) -> str:
        """Return the quotient of a product by one factor or by a product."""
        return f"{dividend}/({divisor})" if is_product else f"{dividend}/{divisor}"

    def monomial(self, exponents: list[tuple[str, Entry]]) -> str:
        return self.times.join(
            self.name(name) if exponent == 1 else self.power(self.name(name), exponent)
            for name, exponent in exponents
        )

    def harmonic(self, multipliers: list[tuple[str, Entry]], is_sine: bool) -> str:
        if not multipliers:
            return ""
        return self.call("sin" if is_sine else "cos", self.argument(multipliers))

    def argument(self, multipliers: Iterable[tuple[str, Entry]]) -> str:
        """Return a combination of angles, such as a - 2*b."""
        signed = (self._write_signed(self.multiplier(k), self.name(x)) for x, k in multipliers)
        return _leading(" ".join(signed) or "+ 0")

    def _write_signed(self, number: str, *factors: str) -> str:
        """Return a product as a later term of a sum: its sign, a blank, then the rest."""
        sign, size = ("- ", number[1:]) if number[0] == "-" else ("+ ", number)
        rest = self.times.join(filter(None, factors))
        return sign + (size if not rest else rest if size == "1" else size + self.times + rest)


class _Readable(Style):
    def numerals(self, coefficients: Coefficients) -> Iterator[str]:
        return coefficients.numerals(rounded=True)


CANONICAL, READABLE = Style(), _Readable()


def canonical(f: Fractions) -> str:
    """Return the text on one line. Equal series of one kind give the same characters."""
    return CANONICAL.line(f)


def readable(f: Fractions) -> str:
    """Return the canonical text, but with balls rounded to their significant digits."""
    return READABLE.line(f)


def brief(f: Fractions) -> str:
    """Return the first term, short enough for an error message."""
    return clip(readable(leading_terms(f, 1)))


def wrap_lines(
    pieces: Iterable[str], width: int, size: Callable[[str], int] = len
) -> Iterator[str]:
    """Join pieces by blanks into lines of at most this width, unless one alone is wider."""
    line: list[str] = []
    used = 0
    for piece in pieces:
        if line and used + size(piece) > width:
            yield " ".join(line)
            line, used = [], 0
        line.append(piece)
        used += size(piece) + 1
    yield " ".join(line)


def _leading(signed: str) -> str:
    return signed[2:] if signed[0] == "+" else "-" + signed[2:]
