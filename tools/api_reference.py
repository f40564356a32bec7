"""Print docs/api.md from the signatures and docstrings of everything public."""

import inspect
import re
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from types import ModuleType
from typing import Any

MODULES = (
    "psp psp.hamiltonian psp.celestial psp.celestial.kepler psp.celestial.moon "
    "psp.celestial.satellite "
    "psp.cluster psp.plot"
)
# These only ever come as the results of functions, so their constructors are not public.
RESULTS = {
    "AveragedForm",
    "CentreManifold",
    "Convergence",
    "DistributedSeries",
    "Escape",
    "HaloOrbit",
    "LagrangePoint",
    "LaplaceLagrange",
    "LibrationSeries",
    "LinearForm",
    "Lines",
    "NormalForm",
    "Orbit",
    "PlanetaryElements",
    "Propagator",
    "ProvedEscape",
    "SecularHamiltonian",
    "SmallDivisor",
    "ZonalTheory",
}
# So do these, which can be imported from `psp` but are not in its `__all__`.
UNLISTED_RESULTS = "Arrays TermColumns FlowIntegral SmallDivisor Factored Time Lines Wave"
HEADING = """# API reference

These are all the public names. `help(...)` gives the rest of each docstring, with examples.
`python tools/api_reference.py > docs/api.md` writes this page, and a test keeps it true."""


def _row(name: str, item: Any, is_called: bool = True) -> str:
    if is_called and callable(item):
        plain = [
            parameter.replace(annotation=parameter.empty)
            for parameter in inspect.signature(item).parameters.values()
            if parameter.name != "self"
        ]
        name += str(inspect.Signature(plain))
    summary = " ".join((inspect.getdoc(item) or "").partition("\n\n")[0].split())
    return f"| `{name}` | {summary.replace('|', '&#124;')} |"


def _fields(kind: type) -> Iterator[tuple[str, str]]:
    """Each annotated attribute of a class, with the comment beside it."""
    for base in reversed(kind.__mro__):
        for key in inspect.get_annotations(base) if base.__module__.startswith("psp.") else ():
            if not key.startswith("_"):
                field = rf"(?m)^    {key}: (?:\(\n)?.*?  # (.*)"  # The formatter may wrap it.
                comment = re.search(field, inspect.getsource(base))
                yield key, comment[1] if comment else ""


def _rows(name: str, item: Any, is_made: bool) -> Iterator[str]:
    is_error = inspect.isclass(item) and issubclass(item, Exception)
    yield _row(name, item, is_called=is_made and not is_error)
    if not inspect.isclass(item):
        return
    yield from (f"| `{name}.{key}` | {comment} |" for key, comment in _fields(item))
    for key, member in inspect.getmembers(item):
        is_ours = str(getattr(member, "__module__", "")).startswith("psp")
        if not key.startswith("_") and (is_ours or isinstance(member, property | cached_property)):
            yield _row(f"{name}.{key}", member)


def public_modules() -> list[ModuleType]:
    """Return the modules whose `__all__` lists public names."""
    return list(map(import_module, MODULES.split()))


def unlisted_results() -> list[type]:
    """Return the public types of results that no `__all__` lists."""
    return [getattr(import_module("psp"), name) for name in UNLISTED_RESULTS.split()]


def reference() -> str:
    lines = [HEADING]
    for module in public_modules():
        lines += ["", f"## `{module.__name__}`", "", "| name | summary |", "| --- | --- |"]
        for name in module.__all__:
            if not inspect.ismodule(item := getattr(module, name)):
                lines += _rows(name, item, is_made=name not in RESULTS)
    lines += ["", "## Types of results in `psp`", "", "| name | summary |", "| --- | --- |"]
    for kind in unlisted_results():
        lines += _rows(kind.__name__, kind, is_made=False)
    return "\n".join(lines)


if __name__ == "__main__":
    print(reference())
