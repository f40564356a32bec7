"""The picture of a frequency analysis."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from psp.errors import PspError
from psp.formats.files import PathName
from psp.numerical.lines import Lines
from psp.plot.canvas import canvas, plain
from psp.printing.canonical import READABLE

_MOST_NAMED = 16


def lines(
    found: Lines,
    basic: Mapping[Any, Any] | None = None,
    *,
    file: PathName | None = None,
    axes: Any = None,
) -> Any:
    """Return a figure of a signal's spectrum with its lines, named by any basic frequencies.

    >>> import numpy as np, psp
    >>> from matplotlib.figure import Figure
    >>> t = np.linspace(0, 200, 1000)
    >>> found = psp.frequency_analysis(t, np.exp(1.4j * t))
    >>> lines(found, {"l": 0.7}, axes=Figure().subplots()).axes[0].texts[0].get_text()
    '2l'
    """
    if not isinstance(found, Lines):
        raise PspError(f"expected the result of psp.frequency_analysis, not {found!r}")
    signal, sizes = found._signal, np.abs(found.amplitudes)
    spectrum, frequencies = map(np.fft.fftshift, signal.transform(signal.values, 4))
    reach = 1.3 * np.abs(found.frequencies).max(initial=0) + 10 * signal.resolution
    lowest = -10 * signal.resolution if signal.is_real else -reach
    is_shown = (lowest <= frequencies) & (frequencies <= reach)
    is_marked = (found.frequencies >= 0) | (not signal.is_real)
    with canvas(1, file, axes) as (panel,):
        heights = signal.scale * np.abs(spectrum[is_shown])
        panel.plot(frequencies[is_shown], heights, color="0.6", linewidth=0.7, label="spectrum")
        panel.plot(found.frequencies[is_marked], sizes[is_marked], "o", markersize=4, label="lines")
        names = found.combinations(basic) if basic else []
        for place in np.flatnonzero(is_marked)[: _MOST_NAMED * bool(names)]:
            if (k := names[place]) is not None:
                text = READABLE.argument(k.items()).replace("*", "")
                point = found.frequencies[place], sizes[place]
                panel.annotate(
                    plain(text),
                    point,
                    (0, 5),
                    textcoords="offset points",
                    fontsize=8,
                    ha="center",
                    rotation=90,
                )
        if len(found):
            panel.set(yscale="log", ylim=(sizes.min() / 100, sizes.max() * 30))
        panel.set(xlabel="frequency", ylabel="amplitude")
        panel.legend()
    return panel.figure
