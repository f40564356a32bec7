"""The arguments of the command."""

import re
from argparse import ArgumentParser, Namespace
from typing import Any

import psp

# Asking the registry would import every format, just for the help. A test compares them.
_READS = (
    "psp, csv, json, npz, shards, vsop87, vsop2013, top2013, elp, iers, pck, hw95, l12, tass, "
    "piranha, table"
)
_WRITES = (
    "psp, csv, json, npz, vsop87, dps, dfs, dpoly, qps, table, latex, mathematica, c, "
    "fortran, fortran95, python"
)
_NEGATIVE = re.compile(r"-(?![0-9.]+$|.*\.[A-Za-z]{2})(?:[0-9.π]|pi\b)")


def parse_options(arguments: list[str]) -> Namespace:
    """The options. Wrong usage ends the program with status 2."""
    parser = ArgumentParser(
        prog="psp",
        description="A Poisson-series processor. Without arguments it opens a prompt, "
        "or reads statements from a pipe.",
    )
    parser.add_argument("--version", action="version", version=f"psp {psp.__version__}")
    parser.add_argument(
        "-c", dest="statements", metavar="STATEMENTS", help="run statements, separated by ';'"
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND")

    def command(name: str, summary: str, source: str | None = None) -> ArgumentParser:
        subparser = commands.add_parser(
            name, help=summary, description=summary[0].upper() + summary[1:] + "."
        )
        if source:
            subparser.epilog = f"Give {source} before the options that take several values."
            add_reading(subparser, source)
        return subparser

    command("run", "run a script of statements").add_argument("script", metavar="SCRIPT")
    add_writing(command("convert", "convert a file of series to another format", "IN"))
    evaluate = command("eval", "print the value of each series in a file", "FILE")
    _add_evaluating(evaluate)
    command("info", "describe a file of series", "FILE")
    _add_plotting(command("plot", "draw the series of a file", "FILE"))
    normalise = command("normal-form", "normalise the Hamiltonian in a file, at its origin")
    _add_normalising(normalise)
    _add_analysing(command("frequencies", "find the lines of a signal, from a table of samples"))

    if arguments[:1] == ["-c"] and len(arguments) > 1:  # "-x^2" is no option here
        arguments[:2] = [f"-c={arguments[1]}"]
    # Nor is the date -0500-01-01, or -pi. A blank before them tells argparse so.
    options = parser.parse_args([" " * bool(_NEGATIVE.match(word)) + word for word in arguments])
    if options.command and options.statements is not None:
        parser.error(f"-c cannot be combined with {options.command}")
    if options.command == "eval" and not (options.jd or options.range):
        if options.rates:
            evaluate.error("--rates needs dates, from --jd or --range")
        if not options.at:
            evaluate.error("give dates with --jd or --range, or values with --at")
    if options.command == "normal-form" and options.centre_manifold and options.resonance:
        normalise.error("--resonance does not apply to a centre manifold")
    return options


def _add_list(parser: Any, *flags: str, **details: str) -> None:
    parser.add_argument(*flags, nargs="+", action="extend", **details)


def add_reading(parser: ArgumentParser, source: str) -> None:
    parser.add_argument(
        "file", metavar=source, help="a file, a folder of ELP or shards, or - for standard input"
    )
    group = parser.add_argument_group("reading")
    group.add_argument(
        "--from", dest="source_format", metavar="FORMAT", help=f"{_READS}; default: by content"
    )
    group.add_argument(
        "--columns",
        metavar="TEXT",
        help="of a table, like 'exponent:e multiplier:D,l sin cos'; @FILE reads them from a file",
    )
    group.add_argument(
        "--arguments", metavar="SET", help="of a table: iau1980, iers2010, doodson or a .psp file"
    )
    group.add_argument("--scale", metavar="FACTOR", help="of a table: multiplies its amplitudes")
    group.add_argument("--unit", metavar="UNIT", help="of a table's series, once they are scaled")
    group.add_argument("--lines", metavar="RANGES", help="of a table, like 17-122,130-")
    group.add_argument("--body", metavar="BODY", help="the number or name of a planet or satellite")
    group.add_argument("--fit", metavar="FIT", help="of ELP: raw; of ELP/MPP02 also LLR or DE405")
    group.add_argument(
        "--time",
        nargs=2,
        metavar=("EPOCH", "DAYS"),
        help="of a table or Piranha file: its epoch and unit",
    )
    group.add_argument(
        "--calendar", choices=["gregorian", "julian"], help="of all dates; default: gregorian"
    )
    group = parser.add_argument_group("choosing terms")
    _add_list(group, "--series", metavar="NAME", help="keep only these series")
    group.add_argument("--amplitude", metavar="A", help="drop the terms smaller than this")
    group.add_argument("--degree", metavar="N", help="drop the terms of a higher degree")
    _add_list(
        group,
        "--in",
        dest="variables",
        metavar="NAME",
        help="count the degree in these variables only",
    )
    group.add_argument(
        "--harmonic", type=int, metavar="N", help="drop the terms of a higher harmonic order"
    )


def add_writing(parser: ArgumentParser) -> None:
    parser.add_argument(
        "target", metavar="OUT", help="a file, or - for standard output; .gz compresses"
    )
    group = parser.add_argument_group("writing")
    group.add_argument(
        "--to", dest="target_format", metavar="FORMAT", help=f"{_WRITES}; default: by suffix"
    )
    _add_list(group, "--angles", metavar="NAME", help="put these angles first, in this order")
    group.add_argument("--prefix", default="", help="put this before the names in generated code")
    group.add_argument("--double", action="store_true", help="round the coefficients to doubles")


def _add_evaluating(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("where")
    _add_list(
        group,
        "--jd",
        "--date",
        metavar="DATE",
        help="Julian dates, or ISO dates like 2000-01-01T12:00",
    )
    group.add_argument(
        "--range",
        nargs=3,
        metavar=("FIRST", "LAST", "DAYS"),
        help="a table, with a row for each date",
    )
    _add_values(group)
    group.add_argument("--rates", action="store_true", help="add the change per day")


def _add_values(group: Any) -> None:
    _add_list(group, "--at", metavar="NAME=VALUE", help="values of names; angles in radians")


def _add_plotting(parser: ArgumentParser) -> None:
    group = parser.add_argument_group("the picture")
    group.add_argument(
        "--along",
        nargs=3,
        action="append",
        metavar=("NAME", "FIRST", "LAST"),
        help="a curve; given twice, level lines",
    )
    group.add_argument(
        "--dates",
        nargs=2,
        metavar=("FIRST", "LAST"),
        help="curves over dates; default: a year from the epoch",
    )
    kind = group.add_mutually_exclusive_group()
    kind.add_argument("--spectrum", action="store_true", help="the amplitude of each argument")
    kind.add_argument(
        "--norms",
        nargs="*",
        metavar="NAME",
        help="the norm by degree, in all variables or in these",
    )
    _add_values(group)
    group.add_argument(
        "-o", "--output", metavar="PICTURE", help="a .png, .pdf or .svg; default: the screen"
    )


def _add_normalising(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a file, or - for standard input")
    add("--from", dest="source_format", metavar="FORMAT", help="default: by content")
    add("--series", metavar="NAME", help="the Hamiltonian, if the file has several series")
    _add_list(parser, "--pairs", metavar="Q,P", help="default: names like q1,p1 or x,px or x1,y1")
    add("--degree", type=int, metavar="N", help="default: that of the Hamiltonian, at least 4")
    add("--method", choices=["lie_transform", "lie_series"], help="default: lie_transform")
    add("--resonance", action="append", metavar="K", help="keep these multipliers, like 1,-2")
    add("--cartesian", action="store_true", help="in coordinates and momenta, not in actions")
    add("--centre-manifold", action="store_true", help="reduce to the centre manifold instead")
    add("-o", "--output", metavar="OUT", help="save it with the integrals and changes of variables")


def _add_analysing(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="a table with a row for each time, or - for standard input")
    columns = "numbers or headings of the time, the value and any imaginary part; default: 1 2"
    _add_list(parser, "--columns", metavar="COLUMN", help=columns)
    add("--count", type=int, default=10, metavar="N", help="the number of lines; default: 10")
    _add_list(parser, "--basic", metavar="NAME=FREQUENCY", help="name the lines by these")
    add("--plot", metavar="PICTURE", help="draw the spectrum in a .png, .pdf or .svg")
    add("-o", "--output", metavar="OUT", help="save the lines as a series")
