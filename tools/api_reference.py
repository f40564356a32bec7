"""Print docs/api.md from the signatures and docstrings of everything public."""

import inspect
from collections.abc import Iterator
from functools import cached_property
from importlib import import_module
from typing import Any

MODULES = "psp psp.hamiltonian psp.celestial psp.celestial.kepler psp.cluster psp.plot"
# These only ever come as the results of functions, so their constructors are not public.
RESULTS = {"AveragedForm", "CentreManifold", "DistributedSeries", "LinearForm", "NormalForm"}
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


def _rows(name: str, item: Any) -> Iterator[str]:
    is_error = inspect.isclass(item) and issubclass(item, Exception)
    yield _row(name, item, is_called=name not in RESULTS and not is_error)
    for key, member in inspect.getmembers(item) if inspect.isclass(item) else ():
        is_ours = str(getattr(member, "__module__", "")).startswith("psp")
        if not key.startswith("_") and (is_ours or isinstance(member, property | cached_property)):
            yield _row(f"{name}.{key}", member)


def reference() -> str:
    lines = [HEADING]
    for module in map(import_module, MODULES.split()):
        lines += ["", f"## `{module.__name__}`", "", "| name | summary |", "| --- | --- |"]
        for name in module.__all__:
            if not inspect.ismodule(item := getattr(module, name)):
                lines += _rows(name, item)
    return "\n".join(lines)


if __name__ == "__main__":
    print(reference())
