"""The command that finds the lines in a table of samples."""

import cmath
import math
from argparse import Namespace

import numpy as np

import psp
from psp.cli.transfer import given_values
from psp.errors import PspError
from psp.formats import registry
from psp.formats.files import Input, ReadOptions
from psp.formats.tables.samples import read_samples
from psp.printing.canonical import READABLE


def analyse_file(options: Namespace) -> None:
    if options.output:
        registry.format_to_write(options.output, None)  # This refuses a suffix before long work.
    if len(columns := options.columns or ["1", "2"]) not in (2, 3):
        raise PspError("--columns takes the time, the value, and perhaps an imaginary part")
    basic = given_values(options.basic, "--basic")
    times, real, *imaginary = read_samples(Input(options.file, ReadOptions()), columns)
    if len(set(np.sign(np.diff(times)))) > 1:
        raise PspError(f"the times in column {columns[0]} do not run one way; see --columns")
    lines = psp.frequency_analysis(
        times, real + 1j * imaginary[0] if imaginary else real, options.count
    )
    print(
        f"#{'frequency':>19} {'period':>17} {'amplitude':>17} {'phase':>13}"
        + "  combination" * bool(basic)
    )
    for frequency, amplitude, k in zip(
        lines.frequencies, lines.amplitudes, lines.combinations(basic)
    ):
        period = math.tau / abs(frequency) if frequency else math.inf
        name = "?" if k is None else READABLE.argument(k.items())
        wave = f"{abs(amplitude):17.10g} {cmath.phase(amplitude):z13.9f}"
        print(f"{frequency:20.13g} {period:17.10g} {wave}" + f"  {name}" * bool(basic))
    print(f"# The lines leave {lines.residual:.2g}, as a root mean square.")
    if options.output:
        psp.save(options.output, lines.to_theory(basic))
    if options.plot:
        psp.plot.lines(lines, basic, file=options.plot)
