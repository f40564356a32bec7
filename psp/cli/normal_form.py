"""The command that normalises the Hamiltonian in a file."""

from argparse import Namespace

import psp
from psp.errors import PspError
from psp.formats import registry
from psp.hamiltonian import Hamiltonian, centre_manifold, normal_form
from psp.runtime.messages import warn
from psp.storage.names import in_natural_order, name_list

_MOST_DIVISORS_SHOWN = 10


def normalise_file(options: Namespace) -> None:
    if options.output:
        registry.format_to_write(options.output, None)  # before long work
    theory = psp.load(options.file, options.source_format)
    if options.series is None and len(theory) != 1:
        raise PspError(f"the file has {len(theory)} series; choose the Hamiltonian with --series")
    series = theory[options.series or next(iter(theory))]
    hamiltonian = Hamiltonian(series, _pairs(options.pairs, series))
    own = int(series.degree(name for pair in hamiltonian.pairs for name in pair))
    degree = max(own, 4) if options.degree is None else options.degree
    results = (_reduce_to_centre if options.centre_manifold else _normalise)(
        hamiltonian, degree, options
    )
    if options.output:
        psp.save(options.output, psp.Theory(results))
    else:
        print(f"Z = {results['Z']}")


def _reduce_to_centre(
    hamiltonian: Hamiltonian, degree: int, options: Namespace
) -> dict[str, psp.Series]:
    if options.method == "lie_transform":
        warn("--method has no effect: a centre manifold is always found by Lie series")
    manifold = centre_manifold(hamiltonian, degree)
    print("# frequencies:", *manifold.frequencies)
    names = psp.symbols(name for pair in hamiltonian.pairs for name in pair)
    embedding = {f"old_{x}": manifold.to_normal(x) for x in names} if options.output else {}
    return {"Z": manifold.series, **embedding}


def _normalise(hamiltonian: Hamiltonian, degree: int, options: Namespace) -> dict[str, psp.Series]:
    vectors = [_vector(text) for text in options.resonance or ()]
    form = normal_form(hamiltonian, degree, options.method or "lie_transform", resonances=vectors)
    print("# frequencies:", *form.frequencies)
    for vector in form.resonances:
        print("# resonance:", *vector)
    for multipliers, divisor in form.small_divisors[:_MOST_DIVISORS_SHOWN]:
        warn(f"small divisor {divisor:.3g} at {multipliers}")
    results = {"Z": form.series if options.cartesian else form.in_actions()}
    if options.output:
        results |= {f"Phi{j}": f for j, f in enumerate(form.first_integrals(), start=1)}
        results |= {f"chi{j}": f for j, f in enumerate(form.generators, start=1)}
        for old, new in zip(hamiltonian.pairs, form.pairs):
            results |= {f"old_{x}": form.to_normal(x) for x in psp.symbols(old)}
            results |= {f"new_{x}": form.to_original(x) for x in psp.symbols(new)}
    return results


def _vector(text: str) -> list[int]:
    try:
        return [int(entry) for entry in text.replace(",", " ").split()]
    except ValueError:
        raise PspError(f"--resonance takes integers, like 1,-2, not {text!r}") from None


def _pairs(given: list[str] | None, series: psp.Series) -> list[tuple[str, str]]:
    """Those given; or else by one convention that covers every name."""
    if given:
        if len(names := name_list(*given)) % 2:
            raise PspError("--pairs takes each coordinate with its momentum, like x,px y,py")
        return list(zip(names[::2], names[1::2]))
    present = in_natural_order(series.variables + series.angles)
    for coordinate, momentum in ("q", "p"), ("", "p"), ("x", "y"):
        pairs = [(q, momentum + q[len(coordinate) :]) for q in present if q.startswith(coordinate)]
        pairs = [pair for pair in pairs if pair[1] in present]
        if sorted(name for pair in pairs for name in pair) == sorted(present):
            return pairs
    raise PspError("say which names are canonical pairs, like --pairs x,px y,py")
