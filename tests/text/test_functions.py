import pytest

from psp.cli.session import Session
from psp.text.functions import FUNCTIONS
from psp.text.source import Source


@pytest.mark.parametrize("name", FUNCTIONS)
def test_the_example_in_help(name, capsys):
    statements, printed = FUNCTIONS[name].example.split(" → ")
    assert f"{name}(" in statements
    Session().run(Source(statements))
    assert capsys.readouterr().out == printed + "\n"
