"""Series as LaTeX mathematics."""

import math
import re
import unicodedata
from collections.abc import Iterable, Iterator
from fractions import Fraction

from psp.coefficients.base import Coefficients
from psp.printing.canonical import Style
from psp.storage.degrees import Weights, weight_of
from psp.storage.fractions import Fractions
from psp.storage.names import in_natural_order
from psp.storage.nodes import Entry
from psp.storage.terms import leading_terms

_SHOWN_TERMS, _MOST_TERMS_ABOVE = 30, 3
_GREEK_LETTERS = "αβγδεϵζηθϑικλμνξϖρσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩℓ"
_GREEK_NAMES = (
    "alpha beta gamma delta varepsilon epsilon zeta eta theta vartheta iota kappa lambda mu nu xi "
    "varpi rho sigma varsigma tau upsilon varphi phi chi psi omega Gamma Delta Theta Lambda Xi Pi "
    "Sigma Upsilon Phi Psi Omega ell"
)
GREEK = dict(zip(_GREEK_LETTERS, _GREEK_NAMES.split()))
# `disturbing_function` names its Laplace coefficients and their derivatives so.
_LAPLACE = re.compile(r"(?:(D)([0-9]*))?b([0-9]+)_2_j([0-9]+)")
_PLAIN = str.maketrans("₀₁₂₃₄₅₆₇₈₉µ", "0123456789μ", "'")
_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0302": "hat", "\u0303": "tilde"}
_ACCENTS |= {"\u0304": "bar", "\u0307": "dot", "\u0308": "ddot"}


class _Latex(Style):
    times = " "

    def numerals(self, coefficients: Coefficients) -> Iterator[str]:
        for text in coefficients.numerals(rounded=True):
            text = re.sub(r"([0-9]+j?)/([0-9]+)", r"\\frac{\1}{\2}", text)
            text = re.sub(r"e\+?(-?)0*([0-9]+)", r" \\times 10^{\1\2}", text)
            yield re.sub(r"((?<![0-9.])1)?j", r"\\mathrm{i}", text).replace("+/-", r"\pm")

    def name(self, name: str) -> str:
        """Return a name with Greek letters, and trailing digits or all after `_` as a subscript."""
        if laplace := _LAPLACE.fullmatch(name):
            derivative = "" if not laplace[1] else f"D^{{{laplace[2]}}} " if laplace[2] else "D "
            return f"{{{derivative}b_{{{laplace[3]}/2}}^{{({laplace[4]})}}}}"
        letters = name.translate(_PLAIN)
        found = re.fullmatch(r"([^_]+?)(?:_(.+)|([0-9]+))", letters)
        stem, subscript = (found[1], found[2] or found[3]) if found else (letters, "")
        return (
            _word(stem) + (f"_{{{_word(subscript)}}}" if subscript else "") + "'" * name.count("'")
        )

    def power(self, name: str, exponent: Entry) -> str:
        name = f"({name})" if name.startswith("{D") else name
        return f"{{{name}}}^{{{exponent}}}" if name.endswith("'") else f"{name}^{{{exponent}}}"

    def over(self, pieces: list[str], divisors: list[str], is_product: bool) -> list[str]:
        """Return a short numerator above its denominator, and a long one behind it."""
        below, above = " ".join(divisors), " ".join(pieces)
        if len(pieces) > _MOST_TERMS_ABOVE:
            return [f"{self.quotient('1', below)} ({pieces[0]}", *pieces[1:-1], f"{pieces[-1]})"]
        sign = "-" if is_product and above[0] == "-" else ""
        return [sign + self.quotient(above.removeprefix(sign), below)]

    def quotient(self, dividend: str, divisor: str, is_product: bool = False) -> str:
        return rf"\frac{{{dividend}}}{{{divisor}}}"

    def multiplier(self, k: Entry) -> str:
        return re.sub(r"([0-9]+)/([0-9]+)", r"\\frac{\1}{\2}", str(k))

    def call(self, function: str, argument: str) -> str:
        return rf"\{function}({argument})"


def _word(text: str) -> str:
    """Return letters as one symbol. No name can become a command of the user's choosing."""
    if text in GREEK.values():
        return "\\" + text
    letters: list[str] = []
    for character in unicodedata.normalize("NFD", text):
        if character in _ACCENTS and letters:
            letters[-1] = rf"\{_ACCENTS[character]}{{{letters[-1]}}}"
        elif character in GREEK:
            letters.append(
                f"{{\\{GREEK[character]}}}" if len(text) > 1 else f"\\{GREEK[character]}"
            )
        elif character.isascii():
            letters.append(r"\_" if character == "_" else character)
        else:  # LaTeX has no portable way to set it
            letters.append(rf"\mathtt{{u{ord(character):04X}}}")
    word = "".join(letters)
    return word if len(letters) == 1 or text.isdigit() else rf"\mathit{{{word}}}"


LATEX = _Latex()


def latex(f: Fractions) -> str:
    return LATEX.line(f)


def shorten(f: Fractions) -> str:
    """Return the first terms, and how many there are in all."""
    if len(f) <= _SHOWN_TERMS:
        return latex(f)
    head = latex(leading_terms(f, _SHOWN_TERMS))
    return rf"{head} + \cdots \quad \text{{({len(f):,} terms)}}"


def write_order(limit: Entry | float, weights: Weights, variables: Iterable[str]) -> str:
    """Return the order term for the terms in some variables above a degree."""
    counted = {x: weight_of(x, weights) for x in in_natural_order(variables)}
    counted = {name: weight for name, weight in counted.items() if weight > 0}
    if not counted or limit == -math.inf:
        return r"\cdots"
    degree = math.floor(limit) + 1
    if len(counted) == 1:
        ((name, weight),) = counted.items()
        return f"O({latex(Fractions.monomial({name: math.floor(Fraction(limit) / weight) + 1}))})"
    return f"O_{{{degree}}}({', '.join(latex(Fractions.monomial({x: 1})) for x in counted)})"
