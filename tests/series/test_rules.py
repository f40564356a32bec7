"""Relations and dependent names, against values and against derivatives by SymPy."""

import random
import warnings

import pytest
import sympy

import psp
from psp import PspError, PspWarning, parse
from psp.cli.main import main

e, eta, L, G, r = psp.symbols("e eta L G r")
RELATIONS = {"eta^2": 1 - e**2}
DELAUNAY = psp.rules(
    relations=RELATIONS, partials={"e": {"L": eta**2 / (e * L), "G": -eta / (e * L)}}
)


def random_text(draw):
    def factor():
        base = draw.choice(["eta", "e", "1 + eta", "2 - e*eta", "L", "G + e"])
        return f"({base})^{draw.randint(-2, 3)}"

    return " + ".join(f"{factor()}*{factor()}" for _ in range(2))


@pytest.mark.parametrize("seed", range(15))
def test_reduction_keeps_values_and_the_chain_rule_gives_derivatives(seed):
    text = random_text(random.Random(seed))
    big, small = sympy.symbols("L G")
    explicit = (
        parse(text).to_sympy().subs({"eta": small / big, "e": sympy.sqrt(1 - small**2 / big**2)})
    )
    point = {"L": 1.25, "G": 1.0, "eta": 0.8, "e": 0.6}
    with DELAUNAY:
        f = parse(text)
        results = [f, f.diff("L"), psp.bracket(parse("g"), f, [("l", "L"), ("g", "G")])]
    for result, expected in zip(results, [explicit, explicit.diff(big), explicit.diff(small)]):
        assert set(result.degrees("eta")) <= {0, 1}
        assert result.evaluate(point) == pytest.approx(float(expected.subs(point)), rel=1e-9)


@pytest.mark.parametrize("seed", range(15))
def test_text_under_a_truncation_and_a_relation_is_complete(seed):
    text = f"e*({random_text(random.Random(seed))})"
    with psp.rules(relations=RELATIONS):
        whole = parse(text)
        with psp.truncation(degree=2, variables="e"):
            assert parse(text) == +whole


def test_roots_of_numbers_and_nested_relations():
    with psp.rules(relations={r**2: 2}), psp.rules(relations={"q^2": 1 + r}):
        assert 1 / (1 + r) == r - 1 and r**-3 == r / 4 and parse("q^4") == 3 + 2 * r
        assert parse("1/(1 + q)") * parse("1 + q") == 1
    assert r**2 != 2


def test_the_partials_of_either_name_give_those_of_the_other():
    with psp.rules(relations=RELATIONS, partials={"eta": {"L": -eta / L}}):
        assert e.diff("L") == eta**2 / (e * L)


def test_a_chain_rule_that_loses_order_warns():
    with DELAUNAY, psp.truncation(degree=4, variables="e"):
        f = 1 / (1 - e)
        with pytest.warns(psp.TruncationWarning, match="through degree 2"):
            f.diff("L")


def test_replacing_one_of_two_related_names_warns():
    with DELAUNAY, warnings.catch_warnings(action="error"):
        assert (e * eta).subs(e=0.6, eta=0.8).evaluate() == pytest.approx(0.48)
        with pytest.raises(PspWarning, match="eta is related to e"):
            (e * eta).subs(e=0.6)


def truncated(job, **rule):
    with psp.truncation(**rule):
        return job()


@pytest.mark.parametrize(
    "mistake, message",
    [
        (lambda: truncated(lambda: eta * eta, degree=1), "terms would be lost"),
        (lambda: truncated(lambda: parse("eta^4"), degree=1), "terms would be lost"),
        (lambda: (e * L).integrate("L"), "e depends on L"),
        (lambda: psp.rules(relations={"eta^3": e}), "the square of a name"),
        (lambda: psp.rules(relations={"x^2": e, "e^2": parse("x")}), "in a circle"),
        (lambda: psp.rules(relations={"x^2": psp.cos(e)}), "polynomial"),
        (lambda: parse("1/(eta^2 + e^2 - 1)"), "division by zero"),
    ],
)
def test_mistakes(mistake, message):
    with DELAUNAY, pytest.raises(PspError, match=message):
        mistake()


def test_the_prompt_saves_its_rules(capsys):
    declare = (
        "relation eta^2 = 1 - e^2; partial e, L = eta^2/(e*L); f = 1/eta; workspace save w.json"
    )
    assert main(["-c", declare]) == 0
    assert (
        main(["-c", "workspace restore w.json; f*eta; diff(eta, L); factored(f); rules off; eta^2"])
        == 0
    )
    assert capsys.readouterr().out.splitlines() == [
        "1",
        "-L^-1*eta",
        "eta/((1 + e)*(1 - e))",
        "eta^2",
    ]


def test_new_words_keep_the_meanings_that_users_gave_them(capsys):
    statements = "relation = 2; partial x; rules; together(x) = x + relation; together(1);"
    statements += "factored(x) = 3; factored(1)"
    assert main(["-c", statements]) == 0
    assert capsys.readouterr().out.split() == ["partial*x", "rules", "3", "3"]
