"""The examples in help and the transcripts in the docs."""

import re

import pytest

from psp import PspError
from psp.cli.repl.commands import COMMANDS
from psp.cli.repl.manual import TOPICS
from psp.cli.repl.session import Session
from psp.text.builtins.table import FUNCTIONS
from psp.text.source import Source
from tests.support import ROOT

ENTRIES = FUNCTIONS | COMMANDS | TOPICS


@pytest.mark.parametrize("name", ENTRIES)
def test_the_example_in_help(name, capsys):
    statements, _, printed = ENTRIES[name].example.partition(" → ")
    assert re.search(rf"(?i)(?<!\w){name}\b", statements)
    Session().run(Source(statements))
    output = capsys.readouterr().out
    assert output == printed + "\n" or (name in COMMANDS and not printed)
    Session().run(Source(f"help {name}"))
    page = capsys.readouterr().out
    assert printed in page and all(f"psp> {line}" in page for line in statements.split("; "))


@pytest.mark.parametrize(
    "page",
    ["README.md", "docs/tutorial.md", "docs/coming-from.md", "docs/repl.md", "docs/hamiltonian.md"],
)
def test_transcripts(page, capsys):
    session = Session(is_watched=True)
    exchanges = re.findall(
        r"(?m)^    psp> (.*)\n((?:    (?!psp>).*\n)*)", (ROOT / page).read_text("utf-8")
    )
    assert exchanges
    for statement, shown in exchanges:
        try:
            session.run(Source(statement))
        except PspError as error:
            print(error)
        assert capsys.readouterr().out == re.sub("(?m)^    ", "", shown), statement


def test_the_reference_is_complete():
    text = (ROOT / "docs" / "repl.md").read_text("utf-8")
    assert [name for name in ENTRIES if not re.search(rf"(?i)`{name}\b", text)] == []
