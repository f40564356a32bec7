import pytest

from psp.text.source import Source
from psp.text.statements import is_unfinished, statements


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("a; b\n\n# c; (\nd # e\n;;", ["a", "b", "d"]),
        ("f = (1\n2)\ng", ["f = (1 2)", "g"]),
        ("f = 1 +\n\n2\ng =\n3", ["f = 1 + 2", "g = 3"]),
        ("f = 1\n  - 2\n-3", ["f = 1 - 2", "-3"]),
        ('@note a "#;(" # x\nb', ['@note a "#;("', "b"]),
        ("  # nothing", []),
    ],
)
def test_splitting(text, expected):
    assert [" ".join(span.text.split()) for span in statements(Source(text))] == expected


def test_in_a_file_any_leading_operator_continues():
    assert len(list(statements(Source("f = 1\n-3"), in_file=True))) == 1


def test_unfinished_text():
    assert all(map(is_unfinished, ["(1", "1 + # more\n", "x; f =", "cos(\n"]))
    assert not any(map(is_unfinished, ["", "1", "(1)\n", "1 # +", "1)"]))
