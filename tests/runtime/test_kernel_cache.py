"""The cache of compiled kernels: any trouble with it is a miss, and never an error."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT, Terminal, python

# The program prints its result, and whether it had to compile the kernel.
PROGRAM = """
import sys, numpy as np
from psp.kernels.product import runs
values = np.arange(8, dtype=float).reshape(-1, int(sys.argv[1]))
count = runs._split(np.array([1]), np.zeros(1, np.uint32), values, (0,) * values.shape[1],
    np.zeros(8, np.uint32), np.zeros(8, np.int8))
print(count, bool(runs._split.stats.cache_misses))
"""


def outcome(width=1, **options):
    done = python("-c", PROGRAM, width, **options)
    assert done.stderr == ""
    return done.stdout.strip()


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    return tmp_path / "cache" / "psp"


@pytest.fixture
def own_copy():
    """A copy of the package, which a program in the working folder imports."""
    shutil.copytree(ROOT / "psp", "psp", ignore=shutil.ignore_patterns("__pycache__"))
    return Path("psp")


def test_the_first_compilation_is_announced_on_a_terminal_and_cached(cache):
    for announcements in (1, 0):
        with Terminal("-c", "f = (1.0 + x + y + z)^24; length(f*f)") as terminal:
            assert terminal.expect("20825").count("compiling") == announcements


def test_two_processes_fill_one_cold_cache_with_different_variants(cache):
    both = [subprocess.Popen([sys.executable, "-c", PROGRAM, width]) for width in "12"]
    assert [process.wait() for process in both] == [0, 0]
    assert [outcome(1), outcome(2)] == ["3 False", "4 False"]


def test_a_damaged_file_is_replaced(cache):
    outcome()
    (path,) = cache.iterdir()
    for damaged in b"", path.read_bytes()[:-100]:
        path.write_bytes(damaged)
        assert outcome() == "3 True"
    assert outcome() == "3 False"


def test_a_full_disk_leaves_nothing_behind(cache):
    resource = pytest.importorskip("resource")
    quota = lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))  # noqa: E731
    environment = os.environ | {"PYTHONDONTWRITEBYTECODE": "1"}
    assert outcome(preexec_fn=quota, env=environment) == "3 True"
    assert list(cache.iterdir()) == []


def test_a_change_in_a_file_that_a_kernel_calls_is_a_miss(cache, own_copy):
    assert outcome() == "3 True"
    vectors = own_copy / "kernels" / "vectors.py"
    source = vectors.read_text(encoding="utf-8")
    vectors.write_text(source.replace('unordered("!="', 'unordered("=="'), encoding="utf-8")
    assert outcome() == "1 True"


def test_a_read_only_installation_uses_the_users_folder_or_none(own_copy, monkeypatch):
    """A file where a cache folder would go stops even the superuser from making it."""
    (own_copy / "kernels" / "__pycache__").touch()
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(Path("personal").resolve()))
    assert [outcome(), outcome()] == ["3 True", "3 False"]
    shutil.rmtree("personal")
    Path("personal").touch()
    assert outcome() == "3 True"
