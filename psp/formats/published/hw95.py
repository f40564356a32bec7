"""Catalogues of the tidal potential in the layout of Hartmann & Wenzel (1995).

There is a series V_l_m for each degree and order. The local lunar time `tau` depends on the site
and on UT1, so it has no time argument.
"""

import math
import re
from itertools import accumulate, pairwise

from psp.errors import PspError
from psp.formats.amplitudes import CENTURIES
from psp.formats.columns import DOODSON_ANGLES, Column, Terms
from psp.formats.files import Input
from psp.formats.lines import lines_of
from psp.storage.names import in_natural_order
from psp.theory import Theory

# These are in degrees, by powers of Julian millennia (Simon et al., 1994).
_DEGREES = {
    "s": (218.31664563, 4812678.8119575, -0.14663889, 0.0018514, -0.000153),
    "h": (280.46645016, 360007.6974880556, 0.0303222222, 0.00002, -0.0000653611),
    "p": (83.35324312, 40690.1363525, -1.0321722222, -0.0124916667, 0.0005263333),
    "N'": (234.95544499, 19341.3626197222, -0.2075611111, -0.0021394444, 0.0001649722),
    "ps": (282.93734098, 17.1945766666, 0.0456888889, -0.0000177778, -0.0000334444),
    "Me": (252.25090552, 1494740.7217223248, 0.0303498417),
    "Ve": (181.97980085, 585192.1295333027, 0.0310139472),
    "Ma": (355.43299958, 191416.9637029695, 0.0310518722),
    "Ju": (34.35151874, 30363.0277484806, 0.0223297222),
    "Sa": (50.07744430, 12235.1106862167, 0.0519078250),
}
_ARGUMENTS = {x: [math.radians(c) / 10**n for n, c in enumerate(p)] for x, p in _DEGREES.items()}
_COLUMNS = [
    *(Column("multiplier", name) for name in (DOODSON_ANGLES[0], *_DEGREES)),
    Column("skip"),
    *(Column(f, "", 1e-10, (("t", n),)) for n in range(3) for f in ("cos", "sin")),
]
_ENDS = list(accumulate([11, *[3] * 11, 12, 12, 12, 10, 10, 8, 8]))
_LAST_AMPLITUDES = re.compile(r" *-?[0-9]*\.[0-9]* *-?[0-9]*\.[0-9]*\s*")
_START = re.compile(r"(?m)^C\*{4,}.*")
_FLATTENING = "FM", "FS"


def recognises(content: Input) -> bool:
    found = _START.search(content.source.text[:65536])
    return bool(
        found
        and re.match(r"\s+[0-9]+ .. [0-9]( +-?[0-9]+){5}", content.source.text[found.end() :][:200])
    )


def read(content: Input) -> Theory:
    if not (start := _START.search(content.source.text)):
        raise PspError("there is no line that starts with C****")
    terms, aliases = Terms(_COLUMNS), {}
    for line in lines_of(content.source, start.end()):
        if (text := line.text.expandtabs().rstrip()).strip().startswith("999999"):
            break
        if len(text) < _ENDS[-3] or not re.fullmatch(r" *[0-9]+ +[0-9]+", text[9:14]):
            raise line.error("expected a wave, with its degree in columns 10-11 and 100 in all")
        fields = [text[begin:end] for begin, end in pairwise(_ENDS)]
        if not _LAST_AMPLITUDES.fullmatch(text[_ENDS[-3] :]):  # The wave's name stands there.
            del fields[-2:]
        degree, order = text[9:14].split()
        name = f"V_{degree}_{order}"
        if text[7:9] in _FLATTENING:  # These are of degree 1, though their rows may say 3.
            name = aliases[f"flattening_{degree}_{order}"] = f"flattening_1_{order}"
        terms.add(line, fields, name)
    else:
        raise PspError("the last line is not 999999: is the file cut off?")
    series = terms.series()
    series = {name: series[name] for name in in_natural_order(series)}
    notes = {"tau": "give the local mean lunar time in radians, as --at tau=VALUE"}
    if listed := " ".join(f"{old}={new}" for old, new in sorted(aliases.items()) if old != new):
        notes["aliases"] = listed
    units = dict.fromkeys(series, "m^2/s^2")
    return Theory(series, time=CENTURIES, arguments=_ARGUMENTS, units=units, notes=notes)
