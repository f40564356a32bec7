import os
from pathlib import Path

import pytest

import psp
from psp.formats.files import write_whole


def test_a_failed_write_leaves_the_old_file_and_nothing_else():
    def chunks():
        yield b"new"
        raise KeyboardInterrupt

    Path("f.psp").write_text("old")
    with pytest.raises(KeyboardInterrupt):
        write_whole("f.psp", chunks())
    assert (os.listdir(), Path("f.psp").read_text()) == (["f.psp"], "old")


def test_links_and_permissions_survive():
    Path("f.psp").touch(0o600)
    Path("link.psp").symlink_to("f.psp")
    psp.save("link.psp", 1)
    assert Path("link.psp").is_symlink()
    assert (psp.load("f.psp")["series"], Path("f.psp").stat().st_mode & 0o777) == (1, 0o600)


@pytest.mark.parametrize(
    ("mistake", "cause"),
    [
        (lambda: psp.load("absent.psp"), "cannot read absent.psp: No such file"),
        (lambda: psp.load(3), "path of a file"),
        (lambda: psp.load("f.psp", format="midi"), "no format 'midi'"),
        (lambda: psp.save("no/folder.psp", 1), "cannot write no/folder.psp"),
        (lambda: psp.save("f.midi", 1), "does not say which format"),
        (lambda: psp.save("f.psp", {}), "no series"),
        (lambda: psp.save("f.psp", {"two words": 1}), "not a name"),
    ],
)
def test_mistakes(mistake, cause):
    with pytest.raises(psp.PspError, match=cause):
        mistake()
    assert not os.listdir()
