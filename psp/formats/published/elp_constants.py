"""The constants of ELP 2000-82B and ELP/MPP02, in arcseconds and Julian centuries from J2000."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from psp.formats.amplitudes import ARCSECOND, in_radians

Polynomial = Sequence[float]


class Fit(NamedTuple):
    name: str
    mean_longitude: tuple[float, ...]  # W1, in radians
    arguments: Mapping[str, tuple[float, ...]]  # in radians
    corrections: tuple[float, ...]  # the factors of the derivatives B1 to B5 of an amplitude
    relative_mean_motion: float  # δν/ν
    scale: float  # of the distance


def _fit(
    name: str,
    longitudes: Sequence[Polynomial],  # W1, W2, W3, T and ϖ′
    planets: Mapping[str, Polynomial],
    precession: float,
    ratios: tuple[float, float],  # m and α
    changes: tuple[float, ...],  # δν, δn′, δΓ, δE and δe′
    scale: float,
) -> Fit:
    w1, w2, w3, earth, perihelion = map(np.array, longitudes)
    half_turn, drift = np.array([648000, 0, 0, 0, 0]), np.array([0, precession, 0, 0, 0])
    delaunay = {"D": w1 - earth + half_turn, "l'": earth - perihelion, "l": w1 - w2, "F": w1 - w3}
    linear = {key[0] + "_lin" + key[1:]: values[:2] for key, values in delaunay.items()}
    # ELP 2000-82B cuts every argument outside its main problem to the first degree.
    zeta = (w1 + drift)[: 2 if name == "ELP 2000-82B" else None]
    arguments = {**delaunay, **linear, "zeta": zeta, **planets}
    (m, alpha), (d_nu, d_n, *others) = ratios, changes
    first = (d_n - m * d_nu) / w1[1]
    return Fit(
        name,
        in_radians(w1),
        {key: in_radians(values) for key, values in arguments.items()},
        (first, *(change * ARCSECOND for change in others), first * 2 * alpha / (3 * m)),
        d_nu / w1[1],
        scale,
    )


ELP82B = _fit(
    "ELP 2000-82B",
    [
        (785939.95571, 1732559343.73604, -5.8883, 0.006604, -0.00003169),
        (300071.67475, 14643420.2632, -38.2776, -0.045047, 0.00021301),
        (450160.39816, -6967919.3622, 6.3622, 0.007625, -0.00003586),
        (361679.22059, 129597742.2758, -0.0202, 0.000009, 0.00000015),
        (370574.42753, 1161.2283, 0.5327, -0.000138, 0),
    ],
    {
        "Me": (908103.25986, 538101628.68898),
        "V": (655127.28305, 210664136.43355),
        "Te": (361679.22059, 129597742.2758),
        "Ma": (1279559.78866, 68905077.59284),
        "J": (123665.34212, 10925660.42861),
        "S": (180278.89694, 4399609.65932),
        "U": (1130598.01841, 1542481.19393),
        "N": (1095655.19575, 786550.32074),
    },
    precession=5029.0966,
    ratios=(0.074801329518, 0.002571881335),
    changes=(0.55604, -0.06424, -0.08066, 0.01789, -0.12879),
    scale=384747.9806448954 / 384747.9806743165,
)


def _mpp02(name: str, longitudes: Sequence[Polynomial], changes: tuple[float, ...]) -> Fit:
    planets = {
        "Me": (908103.216919, 538101628.66888),
        "V": (655124.758419, 210664136.45777),
        "Te": (361679.138850, 129597742.29300),
        "Ma": (1279563.642778, 68905077.65936),
        "J": (123665.379392, 10925660.57335),
        "S": (180278.902495, 4399609.33632),
        "U": (1130584.354234, 1542482.57845),
        "N": (1095656.808371, 786547.89700),
    }
    ratios, scale = (0.074801329, 0.002571881), 384747.9613701725 / 384747.980674318
    return _fit(
        f"ELP/MPP02, fitted to {name}", longitudes, planets, 5028.79695, ratios, changes, scale
    )


MPP02 = {
    "LLR": _mpp02(
        "LLR",
        [
            (785939.85046, 1732559343.41293, -6.84634, 0.006604, -0.00003169),
            (300071.84301, 14643420.4001489, -38.2631, -0.045047, 0.00021301),
            (450160.29056, -6967919.58422905, 6.3590, 0.007625, -0.00003586),
            (361679.09873, 129597742.30742, -0.0202, 0.000009, 0.00000015),
            (370574.40912, 1161.24342, 0.529265, -0.00011814, 0.000011379),
        ],
        (0.23293, -0.04982, -0.07997, 0.01794, -0.12653),
    ),
    "DE405": _mpp02(
        "DE405",
        [
            (785939.88563, 1732559343.38498, -6.84583, 0.00641535, -0.00004193),
            (300071.88269, 14643420.3931715, -38.25839398, -0.04529913, 0.00021301),
            (450160.32601, -6967919.58146906, 6.3563893, 0.00751788, -0.00003586),
            (361679.13852, 129597742.30032, -0.0202, 0.000009, 0.00000015),
            (370574.45017, 1161.24342, 0.529265, -0.00011814, 0.000011379),
        ],
        (0.20498, -0.05692, -0.07981, 0.01783, -0.12655),
    ),
}
