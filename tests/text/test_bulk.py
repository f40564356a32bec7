"""The bulk reader must give what the grammar gives, or leave the text to it."""

import os
import random
import warnings
from fractions import Fraction

import pytest

import psp
from psp import PspError, parse
from psp.series.series import from_store
from psp.text import bulk
from tests.support import check_invariants, random_series

SPLINTERS = [
    *"+-*/^() \n0129.e#x{",
    " + ",
    " - ",
    "cos(",
    "*sin(a)",
    "pi",
    "^0",
    "*x",
    "e-999",
    "1/0",
    "ϖ",
    "²",
    "2j",
    "",
]


def by_parser(text, monkeypatch):
    with monkeypatch.context() as patch, warnings.catch_warnings(action="ignore"):
        patch.setattr(bulk, "SHORTEST", 10**9)
        return parse(text)


def sample(draw):
    f = random_series(draw.random(), draw.randint(1, 12), low=-2, bits=draw.choice([2, 8, 90]))
    return f * draw.choice([1, Fraction(1, 6), 0.1, 1e-30, parse("J^(-1/2)"), parse("cos(123*ϖ)")])


def test_the_bulk_reader_agrees_with_the_grammar(monkeypatch):
    draw, damaged = random.Random(0), 0
    for _ in range(int(os.environ.get("PSP_CASES", 150))):
        monkeypatch.setattr(bulk, "_CHUNK", draw.choice([5, 40, 2**20]))
        text = str(f := sample(draw))
        if len(f):
            assert str(from_store(bulk.canonical_sum(text, 0, len(text)))) == text
        for _ in range(8):
            place = draw.randrange(len(text))
            changed = text[:place] + draw.choice(SPLINTERS) + text[place + draw.randrange(3) :]
            if (store := bulk.canonical_sum(changed, 0, len(changed))) is not None:
                check_invariants(from_store(store))
                assert str(from_store(store)) == str(by_parser(changed, monkeypatch)), changed
                damaged += 1
    assert damaged > 50


def test_long_files_keep_their_meaning(tmp_path):
    f = random_series(1, 500) / 7
    (tmp_path / "f.psp").write_text(f"x = 2\nf = (\n{f}\n)\ng = (\n{f} +\n)\n")
    with pytest.raises(PspError, match="line 7"):
        psp.load("f.psp")
    (tmp_path / "f.psp").write_text(f"x = 2\nf = (\n{f}\n)\n")
    assert psp.load("f.psp")["f"] == f.subs(x=2)
    with psp.truncation(degree=2):
        check_invariants(cut := parse(str(f)))
        assert cut == +f and cut.complete_through() == 2
