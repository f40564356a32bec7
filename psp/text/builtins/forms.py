"""The functions that help lists under "Forms"."""

from typing import Any

from psp.series.series import Series, number_of
from psp.text.builtins.arguments import as_mapping
from psp.text.builtins.declaration import MEASURED, NAME, NUMBER, SERIES, Function, Topic


def write_collected(f: Series, name: str) -> str:
    return "\n".join(f"{factor}: {part}" for factor, part in f.collect(name).items()) or "0"


def _write_amplitudes(f: Series, *items: Any) -> str:
    rates = {x: number_of(w, f"the frequency of {x}") for x, w in as_mapping(items).items()}
    return str(f.amplitudes(rates or None))


TOPIC = Topic(
    "Forms",
    [
        Function(
            "expand",
            Series,
            {"f": SERIES},
            "f itself, since every series is expanded already",
            "expand((1 + x)^2) → 1 + 2*x + x^2",
            is_reserved=False,
        ),
        Function(
            "simplify",
            Series,
            {"f": SERIES},
            "f itself, since every series has one canonical form",
            "simplify(cos(M)^2 + sin(M)^2) → 1",
            is_reserved=False,
        ),
        Function(
            "together",
            Series.together,
            {"f": SERIES},
            "over one denominator, in lowest terms",
            "together(1/(1 - x) - 1/(1 + x)) → 2*x/(1 + x)/(1 - x)",
            is_reserved=False,
        ),
        Function(
            "factored",
            Series.factored,
            {"f": MEASURED},
            "prints the coefficient of each harmonic in factors",
            "factored((x - x^3)*cos(g)/2) → x*(1 + x)*(1 - x)/2*cos(g)",
            prints=True,
            is_reserved=False,
        ),
        Function(
            "amplitudes",
            _write_amplitudes,
            {"f": MEASURED},
            "prints amplitudes and phases, the largest first; with frequencies, the periods too",
            "amplitudes(3*cos(M)) → amplitude        phase  term\n"
            "        3  0.000000000  cos(M + phase)",
            optional={"angle": NAME, "frequency": NUMBER},
            repeats=2,
            takes_settings=True,
            prints=True,
            is_reserved=False,
        ),
        Function(
            "collect",
            write_collected,
            {"f": MEASURED, "x": NAME},
            "prints what multiplies each power of a variable, or each harmonic of an angle",
            "collect(e*x + e*y, e) → e: y + x",
            prints=True,
            is_reserved=False,
        ),
        Function(
            "denominators",
            lambda f: "\n".join(map(str, f.denominators())) or "1",
            {"f": MEASURED},
            "prints the distinct denominators",
            "denominators(cos(g)/(4 - 5*s^2)) → 4 - 5*s^2",
            prints=True,
            is_reserved=False,
        ),
    ],
)
