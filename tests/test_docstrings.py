"""Everything public has an example, and a signature that shows no private type."""

import builtins
import collections.abc
import inspect
import re
import typing
from functools import cached_property
from typing import ForwardRef, Literal, get_args, get_origin

import pytest

import psp
from psp.storage.plain import Store
from tools.api_reference import public_modules, unlisted_results


def is_ours(item):
    return str(getattr(item, "__module__", "")).partition(".")[0] == "psp"


def members(kind):
    """Yield the public methods and properties that psp defines for a class, as functions."""
    for key, member in inspect.getmembers(kind):
        function = member.func if isinstance(member, cached_property) else member
        function = member.fget if isinstance(member, property) else function
        if not key.startswith("_") and callable(function) and is_ours(function):
            yield key, function


def public_items():
    """Return each public function, class, method and property, by its full name."""
    items = {
        f"{module.__name__}.{name}": item
        for module in public_modules()
        for name in module.__all__
        if callable(item := getattr(module, name))
    }
    items |= {f"psp.{kind.__name__}": kind for kind in unlisted_results()}
    for name, kind in list(items.items()):
        if inspect.isclass(kind):
            items |= {f"{name}.{key}": function for key, function in members(kind)}
    return items


PUBLIC = public_items()
PUBLIC_TYPES = {item for item in PUBLIC.values() if inspect.isclass(item)}
# An annotation in quotes may have these words. Any other is a private type or an internal alias.
KNOWN_WORDS = {*dir(builtins), *collections.abc.__all__, *typing.__all__, "np", "Fraction"}
KNOWN_WORDS |= {kind.__name__ for kind in PUBLIC_TYPES}


def private_types(annotation):
    """Yield the names of the private types in an annotation, however deep they are nested."""
    if isinstance(annotation, ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        yield from sorted({*re.findall(r"(?<![.\w])\w+", annotation)} - KNOWN_WORDS)
    elif isinstance(annotation, list):  # These are the parameters of a `Callable`.
        yield from (name for part in annotation for name in private_types(part))
    elif (origin := get_origin(annotation)) is not None:
        yield from private_types([] if origin is Literal else [origin, *get_args(annotation)])
    elif inspect.isclass(annotation) and is_ours(annotation) and annotation not in PUBLIC_TYPES:
        yield annotation.__name__


def private_types_in_signature(item):
    if inspect.isclass(item) and issubclass(item, Exception | str):
        return []  # Their constructors are Python's own.
    signature = inspect.signature(item)
    shown = [x for p in signature.parameters.values() for x in (p.annotation, type(p.default))]
    return list(private_types([*shown, signature.return_annotation]))


def test_the_walk_reaches_every_public_module_and_every_sort_of_member():
    modules = public_modules()
    assert {psp, psp.celestial, psp.hamiltonian, psp.cluster, psp.plot} <= {*modules}
    listed = [getattr(module, name) for module in modules for name in module.__all__]
    assert {*filter(inspect.ismodule, listed)} <= {*modules}
    assert {"psp.parse", "psp.Series.diff", "psp.Series.from_arrays", "psp.Series.kind"} < {*PUBLIC}


@pytest.mark.parametrize(
    "annotation", [Store, list[Store] | None, "Store | None", tuple[ForwardRef("Store"), ...]]
)
def test_a_private_type_is_noticed(annotation):
    assert list(private_types(annotation)) == ["Store"]


def test_everything_public_has_an_example():
    lacking = [name for name, item in PUBLIC.items() if ">>> " not in (item.__doc__ or "")]
    assert not lacking, f"no example in {', '.join(lacking)}"


def test_no_signature_shows_a_private_type():
    found = {name: private_types_in_signature(item) for name, item in PUBLIC.items()}
    shown = [f"{name} shows {', '.join(types)}" for name, types in found.items() if types]
    assert not shown, "; ".join(shown)
