"""Where a picture is drawn, and where it goes."""

import io
import os
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from psp.errors import PspError
from psp.formats.files import PathName, check_path, write_whole
from psp.printing.latex import LATEX

_LONGEST_LABEL = 50


@contextmanager
def canvas(panels: int, file: PathName | None, axes: Any) -> Iterator[list[Any]]:
    """Axes to draw in, one above the other. The picture is delivered when the block ends."""
    if axes is not None:
        given = list(np.array(axes, object).flat) if isinstance(axes, Iterable) else [axes] * panels
        if len(given) != panels or not all(hasattr(panel, "plot") for panel in given):
            raise PspError(f"expected matplotlib's axes, for all series or for each of {panels}")
        yield given
        if file is not None:
            _save(given[0].figure, file)
        return
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise PspError("pictures need matplotlib: pip install 'poisson-series[plot]'") from None
    pyplot = _pyplot_with_screen() if file is None else None
    size = 7.5, 5 if panels == 1 else 1 + 1.9 * panels
    is_inline = pyplot is not None and "inline" in pyplot.get_backend()
    if pyplot and is_inline:
        from psp.plot.notebook import NotebookFigure

        figure = pyplot.figure(figsize=size, layout="constrained", FigureClass=NotebookFigure)
    else:
        figure = (pyplot.figure if pyplot else Figure)(figsize=size, layout="constrained")
    try:
        yield list(figure.subplots(panels, sharex=True, squeeze=False).flat)
        if pyplot:
            if not (is_inline and pyplot.isinteractive()):  # Such a notebook shows it by itself.
                pyplot.show()
        elif file is not None:
            _save(figure, file)
        else:
            names = (Path(f"psp-plot{f'-{n}' * (n > 1)}.png") for n in count(1))
            _save(figure, name := next(name for name in names if not name.exists()))
            print(f"psp: there is no screen, so the picture is in {name}", file=sys.stderr)
    finally:
        if pyplot and not pyplot.isinteractive():
            pyplot.close(figure)


def _pyplot_with_screen() -> Any:
    """pyplot, if it can show a window or a notebook's picture."""
    displays = {"DISPLAY", "WAYLAND_DISPLAY", "MPLBACKEND"}
    if sys.platform == "linux" and not any(map(os.environ.get, displays)):
        return None
    from matplotlib import pyplot

    writes_files = pyplot.get_backend().lower() in ("agg", "cairo", "pdf", "pgf", "ps", "svg")
    return None if writes_files else pyplot


def _save(figure: Any, file: PathName) -> None:
    suffix = check_path(file).suffix.lower().lstrip(".")
    if suffix not in ("png", "pdf", "svg", "eps", "jpg", "jpeg"):
        raise PspError(f"the name {file} must end in .png, .pdf, .svg, .eps or .jpg")
    figure.savefig(image := io.BytesIO(), format=suffix, dpi=150)
    write_whole(file, [image.getvalue()])


def label(name: str, unit: str | None = None) -> str:
    """A name as mathematics, and a unit as plain text."""
    symbol = f"${LATEX.name(name)}$" if len(name) <= 7 else name
    return f"{symbol} ({plain(unit)})" if unit else symbol


def plain(text: str) -> str:
    """Return a text that matplotlib will show as it is, cut to the length of a label."""
    short = text if len(text) <= _LONGEST_LABEL else f"{text[: _LONGEST_LABEL - 3]}..."
    return short.replace("$", r"\$")
