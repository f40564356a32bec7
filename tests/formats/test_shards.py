import json
import shutil
from pathlib import Path

import pytest

import psp
from psp.formats.files import write_whole
from psp.formats.own.shards import write_folder
from tests.support import FIXTURES

FIRST, SECOND = psp.parse("1/3 - 2^70*x*cos(a)"), psp.parse("x^(1/2)*sin(a - b)")


@pytest.fixture
def folder():
    return Path(shutil.copytree(FIXTURES / "shards1", "copy"))


def test_version_1(folder):
    assert psp.load(folder)["series"] == FIRST + SECOND
    assert list(psp.cluster.shards(folder)) == [FIRST, SECOND]


def edit(folder, change):
    manifest = json.loads((folder / "manifest.json").read_text())
    change(manifest)
    (folder / "manifest.json").write_text(json.dumps(manifest))


def last(folder):
    return max(folder.glob("*.npz"))


@pytest.mark.parametrize(
    "damage, cause",
    [
        (lambda f: last(f).unlink(), r"00001\.npz is missing"),
        (lambda f: (f / "manifest.json").unlink(), "saving did not finish"),
        (lambda f: last(f).write_bytes(last(f).read_bytes()[:-40]), r"00001\.npz is damaged"),
        (lambda f: psp.save(last(f), FIRST), "has 2 terms, but the manifest says 1"),
        (lambda f: psp.save(last(f), psp.Series(1)), "overlap"),
        (lambda f: edit(f, lambda m: m["shards"].pop()), "do not add up"),
        (lambda f: edit(f, lambda m: m.update(version=4)), "upgrade psp"),
        (lambda f: edit(f, lambda m: m["shards"][0].update(file="../a.npz")), "not the name"),
    ],
)
def test_damage_is_named(folder, damage, cause):
    damage(folder)
    with pytest.raises(psp.PspError, match=cause):
        psp.load(folder)


def test_a_failed_save_leaves_the_earlier_series(folder):
    before = sorted(folder.iterdir())
    with pytest.raises(psp.PspError, match="must all see the same folder"):
        write_folder(folder, [1, 1], (), lambda paths: psp.save(paths[0], SECOND))
    assert sorted(folder.iterdir()) == before and psp.load(folder)["series"] == FIRST + SECOND


def test_an_interrupt_just_after_the_manifest_leaves_the_new_series(folder, monkeypatch):
    def interrupted(*arguments):
        write_whole(*arguments)
        raise KeyboardInterrupt

    monkeypatch.setattr("psp.formats.own.shards.write_whole", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write_folder(folder, [1], (), lambda paths: psp.save(paths[0], SECOND))
    assert psp.load(folder)["series"] == SECOND and len(list(folder.iterdir())) == 2
