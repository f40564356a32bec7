"""The steps between mean elements and a state, for μ = R = 1. `reduction.py` has the variables.

They use only arithmetic, a few functions and loops of a fixed length. So the same steps run on
NumPy's arrays, and on the values with which `programs.py` writes them down as C or Fortran.
A retrograde orbit is mirrored in y, since k vanishes at an inclination of 180°.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Protocol

Point = dict[str, Any]

_KEPLER_STEPS = 12  # From Danby's first guess, these reach rounding for e up to 0.999.
_ACTION_STEPS = 8  # Each gains a factor of about 10·J₂.
_MARGIN = 10  # The square of the divisor 4 - 5s² must exceed its numerator by this factor.
_CRITICAL = (
    "the orbit is too near the critical inclination (63.4° or 116.6°), where the perigee stands "
    "still and the long-period terms diverge; integrate it numerically"
)
_LARGE_HARMONICS = (
    "J3 or a higher harmonic is not small beside J2, or J2 is not small itself, so the long-period "
    "terms diverge; integrate the orbit numerically"
)
_INSIDE = "the semi-major axis is below the planet's radius; it counts from the centre"
_NO_ORBIT = "an orbit needs a > 0, 0 <= e < 1, and an inclination of 0 to π radians"


class Machine(Protocol):
    """What the steps run on."""

    def call(self, function: str, *arguments: Any) -> Any:
        """Return sin, cos, sqrt, arctan2 or copysign of some values."""

    def series(self, name: str, point: Mapping[str, Any]) -> Any:
        """Return the value of one of the theory's series."""

    def require(self, value: Any, margin: Any, cause: str) -> Any:
        """Return a value unless the margin is negative, and fail for that cause otherwise."""


class Polar(NamedTuple):
    """A prograde state in polar and nodal variables."""

    radius: Any
    radial_speed: Any
    momentum: Any  # Θ
    tilt: Any  # Θ - N
    theta: Any
    longitude: Any  # This is θ plus the longitude of the node.
    sense: Any  # This is -1 if the true orbit is the mirror image.


def polar_of(m: Machine, state: Sequence[Any]) -> Polar:
    x, y, z, vx, vy, vz = state
    sense = m.call("copysign", 1.0, x * vy - y * vx)
    y, vy = sense * y, sense * vy
    hx, hy, hz = y * vz - z * vy, z * vx - x * vz, x * vy - y * vx
    radius = m.call("sqrt", x * x + y * y + z * z)
    momentum = m.call("sqrt", hx * hx + hy * hy + hz * hz)
    speed, both = (x * vx + y * vy + z * vz) / radius, momentum + hz
    theta = m.call("arctan2", z * momentum, radius * (vz * radius - speed * z))
    longitude = m.call("arctan2", y - hy * z / both, x - hx * z / both)
    return Polar(radius, speed, momentum, (hx * hx + hy * hy) / both, theta, longitude, sense)


def state_of(m: Machine, polar: Polar) -> list[Any]:
    radius, speed, momentum, tilt, theta, longitude, sense = polar
    versine, node = tilt / momentum, longitude - theta
    cos, sin = m.call("cos", theta), m.call("sin", theta)
    cos_longitude, sin_longitude = m.call("cos", longitude), m.call("sin", longitude)
    pole = [versine * m.call("sin", node), 0 - versine * m.call("cos", node)]
    pole.append(m.call("sqrt", versine * (2 - versine)))
    outward = [a + b * sin for a, b in zip([cos_longitude, sin_longitude, 0], pole)]
    forward = [a + b * cos for a, b in zip([0 - sin_longitude, cos_longitude, 0], pole)]
    x, y, z = (radius * a for a in outward)
    vx, vy, vz = (speed * a + momentum / radius * b for a, b in zip(outward, forward))
    return [x, sense * y, z, vx, sense * vy, vz]


def _point(m: Machine, L: Any, e: Any, sigma: Any, theta: Any = 0, g: Any = 0) -> Point:
    eta, k = m.call("sqrt", 1 - e * e), m.call("sqrt", 1 - sigma * sigma)
    return {
        "L": L,
        "gamma": L * eta,
        "e": e,
        "eta": eta,
        "sigma": sigma,
        "k": k,
        "theta": theta,
        "g": g,
    }


def _from_actions(m: Machine, L: Any, radial: Any, tilt: Any) -> Point:
    """Return the point with γ = L - radial and Θ - N = tilt."""
    e = m.call("sqrt", radial * (2 * L - radial)) / L
    return _point(m, L, e, m.call("sqrt", tilt / (2 * (L - radial))))


def _in_polar(m: Machine, point: Point, N: Any, longitude: Any, sense: Any) -> Polar:
    gamma, e, f = point["gamma"], point["e"], point["theta"] - point["g"]
    tilt = 2 * gamma * point["sigma"] * point["sigma"]
    radius, speed = gamma * gamma / (1 + e * m.call("cos", f)), e * m.call("sin", f) / gamma
    return Polar(radius, speed, N + tilt, tilt, point["theta"], longitude, sense)


def _from_polar(m: Machine, polar: Polar, potential: Any) -> Point:
    gamma = m.call("sqrt", polar.momentum * polar.momentum + 2 * potential)
    e_cos, e_sin = gamma * gamma / polar.radius - 1, gamma * polar.radial_speed
    square = e_cos * e_cos + e_sin * e_sin
    L, g = gamma / m.call("sqrt", 1 - square), polar.theta - m.call("arctan2", e_sin, e_cos)
    sigma = m.call("sqrt", polar.tilt / (2 * gamma))
    return _point(m, L, m.call("sqrt", square), sigma, polar.theta, g)


def _centre_at_true(m: Machine, point: Point) -> tuple[Any, Any]:
    """Return f - M and dM/df."""
    e, eta, f = point["e"], point["eta"], point["theta"] - point["g"]
    e_sin, ratio = e * m.call("sin", f), 1 + e * m.call("cos", f)
    centre = 2 * m.call("arctan2", e_sin, eta + ratio) + eta * e_sin / ratio
    return centre, eta * eta * eta / (ratio * ratio)


def _centre_at_mean(m: Machine, point: Point, anomaly: Any) -> Any:
    """Return f - M, by Kepler's equation."""
    e = point["e"]
    lead = m.call("copysign", 0.85 * e, m.call("sin", anomaly))  # This is E - M.
    for _ in range(_KEPLER_STEPS):
        eccentric = anomaly + lead
        e_sin, e_cos = e * m.call("sin", eccentric), e * m.call("cos", eccentric)
        lead = lead - (lead - e_sin) / (1 - e_cos)
    return lead + 2 * m.call("arctan2", e_sin, 1 + point["eta"] - e_cos)


def _change_variables(m: Machine, point: Point, changes: Sequence[str]) -> tuple[Point, Any]:
    """Return a point after some changes of variables, and what they add to κ."""
    delay = 0
    for change in changes:
        parts = "e_cos", "e_sin", "sigma_cos", "sigma_sin", "delay"
        e_cos, e_sin, cos, sin, more = (m.series(f"{change}_{part}", point) for part in parts)
        e, sigma = (
            m.call("sqrt", e_cos * e_cos + e_sin * e_sin),
            m.call("sqrt", cos * cos + sin * sin),
        )
        theta = m.call("arctan2", sin, cos)
        point = _point(m, point["L"], e, sigma, theta, theta - m.call("arctan2", e_sin, e_cos))
        delay = delay + more
    return point, delay


def _guard(m: Machine, point: Point) -> Point:
    """Return a point, unless the long-period terms would be no small correction there."""
    half_sine, size = point["sigma"] * point["k"], m.series("smallness", point)
    divisor = 4 - 20 * half_sine * half_sine
    square, least = divisor * divisor, _MARGIN * size * (point["e"] + _MARGIN * size)
    L = m.require(point["L"], point["L"] - 1, _INSIDE)
    # Where the square is above 1, the inclination is far from the critical one.
    above_one = (square + 1 + m.call("copysign", square - 1, 1.0)) / 2
    L = m.require(L, above_one - least, _LARGE_HARMONICS)
    return point | {"L": m.require(L, square - least, _CRITICAL)}


def _actions(m: Machine, elements: Sequence[Any]) -> tuple[Any, Any, Any, Any]:
    """Return L, L - G, G - |H| and the sense."""
    a, e, i = elements[:3]
    L, eta, cos, sin = (
        m.call("sqrt", a),
        m.call("sqrt", 1 - e * e),
        m.call("cos", i),
        m.call("sin", i),
    )
    sense = m.call("copysign", 1.0, cos)
    return L, L * e * e / (1 + eta), L * eta * sin * sin / (1 + sense * cos), sense


def _elements(m: Machine, point: Point, w: Any, longitude: Any, sense: Any) -> list[Any]:
    """Return the elements of a point whose angles are those of the mean anomaly."""
    L, theta, g = point["L"] + w, point["theta"], point["g"]
    radial = point["L"] * point["e"] * point["e"] / (1 + point["eta"])
    G, tilt = L - radial, 2 * point["gamma"] * point["sigma"] * point["sigma"]
    i = m.call("arctan2", m.call("sqrt", tilt * (2 * G - tilt)), sense * (G - tilt))
    return [
        L * L,
        m.call("sqrt", radial * (L + G)) / L,
        i,
        sense * (longitude - theta),
        g,
        theta - g,
    ]


def kepler_state(m: Machine, elements: Sequence[Any]) -> list[Any]:
    """Return the state with these osculating elements."""
    (L, radial, tilt, sense), (node, g, anomaly) = _actions(m, elements), elements[3:]
    point = _from_actions(m, L, radial, tilt)
    theta = g + anomaly + _centre_at_mean(m, point, anomaly)
    point |= {"theta": theta, "g": g}
    return state_of(m, _in_polar(m, point, L - radial - tilt, sense * node + theta, sense))


def kepler_elements(m: Machine, state: Sequence[Any]) -> list[Any]:
    """Return the osculating elements of a state."""
    point = _from_polar(m, polar := polar_of(m, state), 0)
    centre, _ = _centre_at_true(m, point)
    point["theta"] = point["theta"] - centre
    return _elements(m, point, 0, polar.longitude - centre, polar.sense)


def _mean_point(m: Machine, elements: Sequence[Any], time: Any) -> tuple[Point, list[Any], Any]:
    """Return the point of some mean elements at a time, its three rates, and its longitude."""
    (L, radial, tilt, sense), (node, g, anomaly), w = _actions(m, elements), elements[3:], 0
    point = _guard(m, _from_actions(m, L, radial, tilt))
    L = m.require(point["L"], elements[1], _NO_ORBIT)
    L = m.require(L, elements[2] * (math.pi - elements[2]), _NO_ORBIT)
    for _ in range(_ACTION_STEPS):
        point = _from_actions(m, L - (w := m.series("w", point)), radial, tilt)
    rates = [m.series(f"{name}_rate", point) for name in ("theta", "g", "time")]
    advance = time / (point["L"] * point["L"] * point["L"] * rates[2])
    point |= {"theta": g + anomaly + rates[0] * advance, "g": g + rates[1] * advance}
    point |= {"w": w, "N": L - radial - tilt, "sense": sense}
    return point, rates, sense * node + g + anomaly + advance


def mean_elements_at(m: Machine, elements: Sequence[Any], time: Any) -> list[Any]:
    """Return the mean elements at a later time."""
    point, _, longitude = _mean_point(m, elements, time)
    return _elements(m, point, point["w"], longitude, point["sense"])


def state_at(m: Machine, elements: Sequence[Any], time: Any, order: int) -> list[Any]:
    """Return the state at a time after that of some mean elements.

    The true longitude is ahead of the mean one by `lead`, which Newton's method finds.
    """
    mean, (theta_rate, g_rate, time_rate), longitude = _mean_point(m, elements, time)
    lead, step = _centre_at_mean(m, mean, mean["theta"] - mean["g"]), 0
    for _ in range(order + 3):
        lead = lead - step
        angles = {"theta": mean["theta"] + theta_rate * lead, "g": mean["g"] + g_rate * lead}
        point, delay = _change_variables(m, mean | angles, ["add_long", "add_short"])
        centre, slope = _centre_at_true(m, point)
        step = (time_rate * lead + delay - centre) / slope
    return state_of(m, _in_polar(m, point, mean["N"], longitude + lead, mean["sense"]))


def mean_elements(m: Machine, state: Sequence[Any]) -> list[Any]:
    """Return the mean elements of a state. Its energy fixes L, and so the mean motion, exactly."""
    polar = polar_of(m, state)
    potential = m.series("potential", {"u": 1 / polar.radius, "s": state[2] / polar.radius})
    osculating = _from_polar(m, polar, potential)
    point, short = _change_variables(m, osculating, ["remove_short"])
    point, long = _change_variables(m, _guard(m, point), ["remove_long"])
    lead = (_centre_at_true(m, osculating)[0] + short + long) / m.series("time_rate", point)
    for name in "theta", "g":
        point[name] = point[name] - m.series(f"{name}_rate", point) * lead
    return _elements(m, point, m.series("w", point), polar.longitude - lead, polar.sense)
