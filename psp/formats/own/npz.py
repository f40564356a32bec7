"""Our binary format: a NumPy archive of plain arrays. Its checksums detect damage."""

import io
import json
import zipfile
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from psp.coefficients import kinds
from psp.coefficients.base import Coefficients
from psp.coefficients.exact import Exact
from psp.coefficients.exact_complex import ExactComplex
from psp.errors import PspError
from psp.formats.description import (
    Entry,
    check_terms,
    description,
    member,
    parse_document,
    read_description,
)
from psp.formats.files import Input
from psp.formats.lines import read_coefficient
from psp.formats.output import Output
from psp.kernels.arrays import Array, integer_type, largest
from psp.kernels.gathering import gather
from psp.runtime import budget
from psp.series.series import Series, from_store, store_of
from psp.storage.making import from_terms
from psp.storage.names import in_natural_order, name_list
from psp.storage.nodes import LIMIT, MOST_DENOMINATOR, Nodes
from psp.storage.terms import in_public_order
from psp.theory import Theory

Getter = Callable[[str, str, int], Array]  # takes a name, the allowed dtype kinds, and the ndim


def recognises(content: Input) -> bool:
    return content.data.startswith(b"PK\x03\x04")


def read(content: Input) -> Theory:
    arrays = _arrays(content)
    if "psp" not in arrays:
        raise PspError(f"{content.name} is an archive, but not one of series: it has no 'psp'")

    def series_of(number: int, entry: Entry) -> Series:
        def get(name: str, allowed: str, dimensions: int) -> Array:
            array = arrays.get(key := f"{name}_{number}")
            if array is None or array.dtype.kind not in allowed or array.ndim != dimensions:
                raise PspError(f"the array {key} is missing, or of the wrong type")
            return array

        return _series(entry, get)

    with budget.limited(len(content.data)):
        return read_description(
            parse_document(arrays["psp"].tobytes(), content), content, series_of
        )


def _arrays(content: Input) -> dict[str, Array]:
    try:
        with zipfile.ZipFile(io.BytesIO(content.data)) as archive:
            content.check_expansion(sum(item.file_size for item in archive.infolist()))
            return {
                name.removesuffix(".npy"): _array(archive.read(name)) for name in archive.namelist()
            }
    except PspError:
        raise
    except Exception as error:  # damage reaches zipfile and NumPy as a dozen kinds of error
        raise PspError(f"{content.name} is damaged or cut off: {error}") from None


def _array(data: bytes) -> Array:
    """The array of a .npy file. Objects are refused, because reading them would run a pickle."""
    return np.lib.format.read_array(io.BytesIO(data), allow_pickle=False)


def _series(entry: Entry, get: Getter) -> Series:
    is_sine = get("sine", "b", 1)
    coefficients = _coefficients(member(entry, "kind", str), get)
    for length in len(is_sine), len(coefficients):
        check_terms(entry | {"count": member(entry, "count", int)}, length)
    denominators = get("exponent_denominators", "i", 1).tolist()
    exponents = _nodes(
        member(entry, "variables", list), get("exponents", "i", 2), len(is_sine), denominators
    )
    angles = member(entry, "angles", list)
    units = member(entry, "angle_units", list) if "angle_units" in entry else [1] * len(angles)
    arguments = _nodes(angles, get("multipliers", "i", 2), len(is_sine), units)
    return from_store(from_terms(exponents, arguments, is_sine, coefficients))


def _nodes(given: list[str], table: Array, terms: int, denominators: list[int]) -> Nodes:
    names = name_list(given)
    ordered = in_natural_order(names)
    is_valid = table.shape == (terms, len(ordered)) and len(denominators) == len(names) == len(
        ordered
    )
    if (
        not is_valid
        or largest(table) > LIMIT
        or not all(type(d) is int and 0 < d <= MOST_DENOMINATOR for d in denominators)
    ):
        raise PspError("its exponents or multipliers do not fit its names and its size")
    places = [names.index(name) for name in ordered]
    vectors = table.T[places].astype(integer_type(largest(table)))
    return Nodes(
        ordered,
        vectors,
        tuple(denominators[i] for i in places) if max(denominators, default=1) > 1 else (),
    )


def _coefficients(kind: str, get: Getter) -> Coefficients:
    if kind.endswith("double"):
        return kinds.coefficients_of(get("coefficients", "fc", 1))
    if kind.endswith("ball"):
        lines = get("coefficients", "u", 1).tobytes().decode(errors="replace").splitlines()
        return kinds.coefficients_of(list(map(read_coefficient, lines)))
    if kind == "exact":
        return _exact("", get)
    real, imaginary = _exact("", get), _exact("imaginary_", get)
    if len(real) != len(imaginary):
        raise PspError("its real and imaginary parts differ in length")
    return ExactComplex(real, imaginary)


def _exact(prefix: str, get: Getter) -> Exact:
    limbs, data = get(f"{prefix}numerators", "u", 2), get(f"{prefix}denominator", "u", 1).tobytes()
    budget.spend(budget.of_numbers(8 * len(data)))
    if limbs.itemsize != 4 or not limbs.shape[1] or not any(data):
        raise PspError("its numerators or its denominator are not valid")
    return Exact(np.array(limbs.T, np.uint32, order="C"), int.from_bytes(data, "little"))


def write(output: Output) -> Iterator[bytes]:
    document: Any = description(output.theory, output.divisors)
    for entry, series in zip(document["series"], output.theory.values()):
        if units := store_of(series).keys.harmonics.denominators:
            entry["angle_units"] = units
    arrays = {"psp": _bytes(json.dumps(document).encode())}
    for number, series in enumerate(output.theory.values()):
        arrays |= {f"{name}_{number}": array for name, array in _arrays_of(series).items()}
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as archive:
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as item:
                np.lib.format.write_array(item, array, allow_pickle=False)
    yield file.getvalue()


def _bytes(data: bytes) -> Array:
    return np.frombuffer(data, np.uint8)


def _arrays_of(series: Series) -> dict[str, Array]:
    monomials, arguments, is_sine, rows, columns, coefficients = in_public_order(store_of(series))
    arrays = {
        "exponents": gather(monomials.vectors, rows).T,
        "exponent_denominators": np.array(
            list(map(monomials.denominator, series.variables)), np.int32
        ),
        "multipliers": gather(arguments.vectors, columns).T,
        "sine": gather(is_sine, columns),
    }
    if coefficients.rounds:
        arrays["coefficients"] = coefficients.to_array()
    elif coefficients.encloses:
        arrays["coefficients"] = _bytes("\n".join(coefficients.numerals()).encode())
    else:
        parts = coefficients.parts() if coefficients.is_complex else [coefficients]
        for prefix, part in zip(("", "imaginary_"), parts):
            assert isinstance(part, Exact)
            size = part.denominator.bit_length() // 8 + 1
            arrays[f"{prefix}numerators"] = part.limbs().T
            arrays[f"{prefix}denominator"] = _bytes(part.denominator.to_bytes(size, "little"))
    return arrays
