"""Derivatives under some rules, and what dependent names forbid."""

from collections.abc import Collection, Iterable, Sequence

from psp.algebra.completeness import propagation
from psp.algebra.completeness.propagation import Known
from psp.algebra.rules import NO_RULES, Rules
from psp.errors import PspError
from psp.rational.arithmetic import add_products
from psp.rational.denominators import compact
from psp.runtime.messages import warn
from psp.storage.bounds import NONE
from psp.storage.fractions import ONE, ZERO
from psp.storage.growth import MOST_STEPS, require_steps


def diff(f: Known, name: str, rules: Rules, independent: Collection[str] = ()) -> Known:
    """Return the derivative in a name, through the dependent names that are not `independent`."""
    if name not in rules.slopes:
        return f.diff(name)
    factors = [
        (f.diff(y), slope) for y, slope in rules.slopes[name].items() if y not in independent
    ]
    return add_whole_products([(f.diff(name), Known(ONE)), *factors])


def diff_repeatedly(f: Known, name: str, order: int, rules: Rules) -> Known:
    """Return the derivative of some order. A polynomial may be asked for any."""
    if order > MOST_STEPS:
        terms = f.terms
        ends = not (f.tail or name in rules.slopes or name in terms.angles + terms.irregular)
        if ends and order > terms.degree_range(((name, 1),))[1]:
            return Known(ZERO)
        require_steps(order, "this derivative")
    for _ in range(order):
        f = diff(f, name, rules)
    return f


def add_whole_products(factors: list[tuple[Known, Known]]) -> Known:
    """Return a sum of products, without any truncation."""
    terms = add_products([(f.terms, g.terms) for f, g in factors], NONE)
    return Known(terms, propagation.of_products(factors, NONE))


def bracket_factors(
    f: Known, g: Known, pairs: Sequence[tuple[str, str]], rules: Rules
) -> list[tuple[Known, Known]]:
    """Return the factors of the products in Σ ∂f/∂q·∂g/∂p - ∂f/∂p·∂g/∂q."""
    f, g = Known(compact(f.terms), f.tail), Known(compact(g.terms), g.tail)
    minus_f = Known(f.terms.negate(), f.tail)
    # The order of the products decides which fractions stay apart, and so how a result prints.
    if rules is NO_RULES:
        products = [each for q, p in pairs for each in ((f, q, g, p), (minus_f, p, g, q))]
    else:
        products = [(a, q, b, p) for a, b in ((f, g), (g, minus_f)) for q, p in pairs]
    # The second derivative is spared where the first is zero.
    firsts = [(diff(a, x, rules), b, y) for a, x, b, y in products]
    return [(first, diff(b, y, rules)) for first, b, y in firsts if first.terms.size or first.tail]


def require_constant(f: Known, names: Iterable[str], rules: Rules, purpose: str) -> None:
    """Refuse work in some names that would take a name that depends on them for a constant."""
    for name in names:
        for dependent in rules.slopes.get(name, ()):
            if dependent in f.terms.variables + f.terms.angles:
                raise PspError(
                    f"{dependent} depends on {name} by the rules, which {purpose} cannot "
                    f"follow; write the series without {dependent}"
                )


def warn_of_partial_substitution(f: Known, replaced: Collection[str], rules: Rules) -> None:
    """Warn if a name is replaced, while one that is related to it stays."""
    for name, square in rules.squares.items():
        if name in f.terms.variables and name not in replaced:
            for other in sorted(set(square.variables) & set(replaced))[:1]:
                warn(f"{name} is related to {other}, and stays as it is; replace both at once")
