"""Pictures of series. They need the extra `plot`.

Each function returns its matplotlib figure. With `file` it is saved there. With `axes` it is drawn
into those, one for all series or one for each, and left to the caller. Otherwise it is shown, or
where there is no screen saved as psp-plot.png, under a name that is not yet taken.

The series of a theory or a mapping get a panel each. Curves from a list share one panel, as do
those with `labels`, which gives a text for each series.
"""

from psp.plot.pictures import along, level_lines, norms, over_dates, spectrum
from psp.plot.signals import lines

__all__ = ["along", "level_lines", "lines", "norms", "over_dates", "spectrum"]
