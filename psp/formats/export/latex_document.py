"""A LaTeX document that shows every series, broken over lines and pages."""

import re
from collections.abc import Iterator
from itertools import chain, islice

from psp.formats.output import Output
from psp.printing.canonical import wrap_lines
from psp.printing.latex import LATEX
from psp.series.series import Series, fractions_of
from psp.theory import polynomial

_WIDTH = 78  # in characters of average width
# TeX holds a whole display in memory, so a long series is set as many of them.
_LINES_PER_DISPLAY = 30

_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath}
\addtolength{\textwidth}{4cm}
\addtolength{\oddsidemargin}{-2cm}
\allowdisplaybreaks
\setlength{\parindent}{0pt}
\begin{document}
\setlength{\abovedisplayskip}{0pt}
\setlength{\belowdisplayskip}{0pt}
"""


def write(output: Output) -> Iterator[str]:
    theory = output.theory
    yield from (f"% {remark}\n" for remark in output.remarks())
    yield _PREAMBLE
    for name, series in theory.items():
        yield from _equation(name, series)
    if theory.time:
        time, epoch, days = theory.time
        yield f"where\n\\[ {LATEX.name(time)} = (\\mathrm{{JD}} {-epoch:+})/{days} \\]\n"
        for name, values in theory.arguments.items():
            yield from _equation(name, polynomial(values, time))
    yield "\\end{document}\n"


def _equation(name: str, series: Series) -> Iterator[str]:
    pieces = (
        part
        for group in LATEX.groups(fractions_of(series))
        for piece in group
        for part in _parts(piece)
    )
    lines = wrap_lines(chain([f"{LATEX.name(name)} ="], pieces), _WIDTH, _printed_width)
    rows = (f"&{line}&" if number == 0 else rf"&\quad {line}&" for number, line in enumerate(lines))
    while display := list(islice(rows, _LINES_PER_DISPLAY)):
        yield "\\begin{flalign*}\n" + "\\\\\n".join(display) + "\n\\end{flalign*}\n"


def _parts(piece: str) -> list[str]:
    """A term too long for a line may break before its harmonic, and inside its argument."""
    if _printed_width(piece) <= _WIDTH:
        return [piece]
    parts: list[str] = []
    for part in re.split(r" (?=[-+] |\\cos|\\sin)", piece):
        is_in_fraction = bool(parts) and parts[-1].count("{") > parts[-1].count("}")
        parts.append(f"{parts.pop()} {part}" if is_in_fraction else part)
    return parts


def _printed_width(text: str) -> int:
    text = re.sub(r"\\frac\{(\w*)\}\{(\w*)\}", lambda found: max(found.groups(), key=len), text)
    text = (
        re.sub(r"\\(mathit|mathrm|mathtt)", "", text)
        .replace("\\cos", "cos")
        .replace("\\sin", "sin")
    )
    return len(re.sub(r"[{}^_ ]", "", re.sub(r"\\[A-Za-z]+", "x", text))) + 2 * len(
        re.findall(r" [-+]|^[-+]|\\times", text)
    )
