from tests.support import Terminal


def test_a_conversation():
    with Terminal() as terminal:
        terminal.expect("psp>")
        for keys, answer in [
            ("r = 1 - e*cos(M)\r", "psp>"),
            ("r + * 2\r", "column 5"),
            ("diff(r,\r", "...>"),
            ("M)\r", "e*sin(M)"),
        ]:
            terminal.type(keys)
            terminal.expect(answer)
        terminal.expect("psp>")
        terminal.type("\x04")
        assert terminal.process.wait(30) == 0
