"""What we write for other programs, run by those programs."""

import ast
import re
import runpy
import shutil
import subprocess
from pathlib import Path

import pytest
from sympy.parsing.mathematica import parse_mathematica

import psp
from psp import parse
from tests.support import random_series, shared

AWKWARD = psp.Theory(
    {
        "main": parse(
            "1/x + 1 + int*lambda^(3/2)*cos(l' - 2*ϖ) + sin(l - 40*L)/3 + lp*real*cos(3*l + L)"
            " + M_PI*jd*psp_sum - 1e-7*t^2*sin(varpi) + size*E*_a*sin(t)"
        ),
        "Main": parse("2"),
        "x": parse("0"),
        "ϖ": parse("-7*t + cos(l)"),
    },
    time=("t", 2451545.0, 36525.0),
    arguments={"l": (1.0, 2.0, 0.5), "L": (0.3,)},
    longitudes=["ϖ"],
    notes={"note": "*/ #error\n stop \\end{document} \\input{x} *) Quit[] (* ??/ coding: hex \\"},
)
JD = 2460000.5


def tool(name, *arguments):
    if not shutil.which(name):
        pytest.skip(f"needs {name}")
    done = subprocess.run([name, *arguments], capture_output=True, text=True, errors="replace")
    assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
    return done.stdout


def run_c(calls):
    prints = "".join(
        f'printf("%.17g\\n", {name}({", ".join(map(repr, values))}));' for name, values in calls
    )
    Path("main.c").write_text(
        f'#include <stdio.h>\n#include "out.c"\nint main(void) {{{prints}}}\n'
    )
    tool("gcc", "-O2", "-Wall", "-Wextra", "-pedantic", "-Werror", "main.c", "-o", "program", "-lm")
    return list(map(float, tool("./program").split()))


def run_fortran(calls):
    lists = [", &\n".join(f"{value!r}d0" for value in values) for _, values in calls]
    prints = "".join(f"print *, {name}({values})\n" for (name, _), values in zip(calls, lists))
    Path("main.f90").write_text(f"use psp_series\n{prints}end\n")
    tool(
        "gfortran",
        "-std=f2003",
        "-fcheck=all",
        "-Wall",
        "-Werror",
        "out.f90",
        "main.f90",
        "-o",
        "program",
    )
    return list(map(float, tool("./program").split()))


def run_python(calls):
    functions = runpy.run_path("out.py")
    return [functions[name](*values) for name, values in calls]


languages = pytest.mark.parametrize(
    ("suffix", "run"), [("c", run_c), ("f90", run_fortran), ("py", run_python)]
)


@languages
def test_awkward_names_and_dates(suffix, run):
    psp.save(f"out.{suffix}", AWKWARD)
    f = AWKWARD["main"]
    point = {name: 0.5 + n / 8 for n, name in enumerate(dict.fromkeys(f.variables + f.angles))}
    free = {name: value for name, value in point.items() if name not in ("t", "l", "L")}
    dated = AWKWARD.at(JD, **free)
    calls = [
        ("eval_main", point.values()),
        ("date_main", [JD, *free.values()]),
        ("date_varpi", [JD]),
    ]
    calls += [("eval_Main_2" if suffix == "f90" else "eval_Main", []), ("date_x", [JD])]
    assert run(calls) == pytest.approx([f.evaluate(point), dated["main"], dated["ϖ"], 2, 0], 1e-13)


@languages
def test_fifty_thousand_terms(suffix, run):
    f = random_series(1, 51_000, "x y", "a b c", low=-1, high=12, kind=float)
    psp.save(f"out.{suffix}", f, angles="c a")
    expected = f.evaluate(x=0.9, y=-1.1, a=1, b=2, c=3)
    assert len(f) > 50_000
    assert run([("eval_series", [0.9, -1.1, 3.0, 1.0, 2.0])]) == pytest.approx([expected], 1e-11)


@languages
def test_vsop87_at_a_date(suffix, run):
    theory = psp.load(shared("data/vsop87/VSOP87D.ear"))
    psp.save(f"out.{suffix}", theory)
    values = run([(f"date_{name}", [2415020.0]) for name in "LBR"])
    assert values == pytest.approx([1.7391225563, -0.0000005679, 0.9832689778], abs=1e-9)


def test_latex_compiles_and_stays_within_the_page():
    long = {
        "long": random_series(1, 1500, "x y", "a b c", high=9),
        "double": random_series(1, 200, kind=float) * 1e-9,
    }
    kinds = {"ball_1": parse("[1.5 +/- 1e-9]*x"), "я": parse("(1/2 + 1j/3)*ẋ*cos(Ω' - l'')")}
    psp.save("out.tex", AWKWARD.with_series({**AWKWARD, **long, **kinds}))
    log = tool("pdflatex", "-interaction=nonstopmode", "-halt-on-error", "out.tex")
    assert "Overfull" not in log
    assert int(re.search(r"\((\d+) pages", log)[1]) > 5


def test_mathematica_as_sympy_reads_it():
    psp.save("out.m", AWKWARD.with_series({"f": AWKWARD["main"] + parse("2j*x")}))
    text = Path("out.m").read_text(encoding="ascii")
    assert "Quit" not in re.sub(r"\(\*.*?\*\)", "", text)
    originals = {
        new: ast.literal_eval(old) for new, old in re.findall(r"(\w+) stands for (\S+)", text)
    }
    body = re.search(r"^f = (.*?);", text, re.DOTALL | re.MULTILINE)[1]
    body, originals["lam"] = body.replace("lambda", "lam"), "lambda"  # a keyword to SymPy's reader
    expression = parse_mathematica(re.sub(r"\*\^(-?\d+)", r"*10^(\1)", body).replace("\n", " "))
    point = {
        symbol: 0.5 + n / 8 for n, symbol in enumerate(sorted(expression.free_symbols, key=str))
    }
    ours = {originals.get(str(symbol), str(symbol)): value for symbol, value in point.items()}
    expected = (AWKWARD["main"] + parse("2j*x")).evaluate(ours)
    assert complex(expression.subs(point)) == pytest.approx(expected)
