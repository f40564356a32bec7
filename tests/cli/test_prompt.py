"""The prompt, through a real pseudo-terminal."""

import os
import re
from pathlib import Path

import pytest

from tests.support import Terminal


def ask(terminal, keys, answer):
    """Wait for a new prompt, type, and wait for the answer."""
    terminal.expect_prompt()
    terminal.type(keys)
    return terminal.expect(answer)


def test_a_conversation_with_mistakes_and_continuation():
    with Terminal() as terminal:
        terminal.expect("truncate off")
        ask(terminal, "r = 1 - e*cos(M); truncate degree 2 in e; 7*7\r", "49")
        terminal.expect("truncate degree 2 in e  |")
        assert "did you mean average" in ask(terminal, "avrage(r, M)\r", "^")
        ask(terminal, "for n from 1 to 2 {\rr = r^n }; average(1/r,\rM)\r", "1 + 3/2*e^2")
        ask(terminal, "truncate off; (1 + x + y)^30\r", "496 exact terms")
        terminal.expect_prompt()
        terminal.type("\x04")
        assert terminal.process.wait(30) == 0


def test_completion_of_functions_names_and_paths():
    Path("folder").mkdir()
    Path("folder/orbit.psp").write_text("distance = 1 - e*cos(M)")
    with Terminal() as terminal:
        ask(terminal, "load fol\t", "der/")
        terminal.type("\x1b[C")  # takes the completion
        terminal.type("\t")
        terminal.expect("orbit.psp")
        terminal.type("\r")
        terminal.expect("distance: 2 exact terms")
        ask(terminal, "avera\t", "ge(")
        terminal.type("3*dista\t")
        terminal.expect("nce")
        terminal.type(") - 45\r")
        terminal.expect("-42")


def test_history_outlives_the_run():
    with Terminal() as terminal:
        ask(terminal, "(1 + x)^2\r", "1 + 2*x")
    with Terminal() as terminal:
        terminal.expect("truncate off")
        ask(terminal, "\x1b[A", "^2")
        terminal.type("\r")
        terminal.expect("1 + 2*x")


def test_ctrl_c_stops_long_work_and_keeps_the_workspace():
    with Terminal() as terminal:
        ask(terminal, "f = (1.0 + s + t + x + y + z)^36; kept = 6; g = f*f*f\r", "computing")
        terminal.type("\x03")
        terminal.expect("interrupted")
        terminal.expect_prompt()
        terminal.type("half a line\x03")
        ask(terminal, "kept*7; g*g\r", "42\ng^2")


@pytest.mark.parametrize("no_color", ["", "1"])
def test_colour(no_color):
    with Terminal(env=os.environ | {"NO_COLOR": no_color}) as terminal:
        ask(terminal, "diff(3*x^2, x)\r", "6*x")
    assert bool(re.search(rb"\x1b\[[0-9;]*(3[0-8]|9[0-7])[;m]", terminal.raw)) == (not no_color)


def test_completion_closes_a_quote():
    Path("a file.psp").write_text("distance = 1 - e*cos(M)")
    with Terminal() as terminal:
        ask(terminal, 'load "a \t', 'file.psp"')
        terminal.type("\r")
        terminal.expect("distance: 2 exact terms")


def test_enter_takes_the_match_of_a_search_in_the_history():
    with Terminal() as terminal:
        ask(terminal, "12345 + 1\r", "12346")
        ask(terminal, "\x12123", "I-search")
        terminal.type("\r")
        terminal.type("\x05 + 1\r")
        terminal.expect("12347")
