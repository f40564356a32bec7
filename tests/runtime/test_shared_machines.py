"""psp keeps to the limits of a shared machine, and leaves nothing behind when it is stopped."""

import math
import os
import signal
import subprocess
import sys
import threading

import pytest

import psp
from psp.runtime import cgroups, pool
from psp.runtime.threads import run_all


def python(code, **settings):
    return subprocess.run(
        [sys.executable, "-c", code], env=os.environ | settings, capture_output=True, text=True
    )


@pytest.mark.parametrize(
    "files",
    [
        {
            "proc/self/cgroup": "0::/slurm/job/step\n",
            "sys/fs/cgroup/slurm/job/step/memory.max": "max\n",
            "sys/fs/cgroup/slurm/job/step/cpu.max": "max 100000\n",
            "sys/fs/cgroup/slurm/job/memory.max": "1000\n",
            "sys/fs/cgroup/slurm/job/memory.stat": "anon 300\nanon_thp 7\n",
            "sys/fs/cgroup/slurm/job/cpu.max": "150000 100000\n",
        },
        {
            "proc/self/cgroup": "4:memory:/job\n3:cpu,cpuacct:/job\n",
            "sys/fs/cgroup/memory/job/memory.limit_in_bytes": "1000\n",
            "sys/fs/cgroup/memory/job/memory.stat": "rss 0\ntotal_rss 300\n",
            "sys/fs/cgroup/cpu/cpu.cfs_quota_us": "-1\n",
            "sys/fs/cgroup/cpu/job/cpu.cfs_quota_us": "150000\n",
            "sys/fs/cgroup/cpu/job/cpu.cfs_period_us": "100000\n",
        },
    ],
)
def test_the_limits_of_a_job_are_seen(files, tmp_path):
    assert cgroups.memory_left(tmp_path) == cgroups.cores_allowed(tmp_path) == math.inf
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert (cgroups.memory_left(tmp_path), cgroups.cores_allowed(tmp_path)) == (700, 1.5)


def test_work_is_done_when_no_thread_can_be_started(monkeypatch):
    def refuse(thread):
        raise RuntimeError("can't start new thread")

    monkeypatch.setattr(pool, "_idle", [])
    monkeypatch.setattr(threading.Thread, "start", refuse)
    with psp.threads(2):
        assert run_all(abs, [-1, -2, -3]) == [1, 2, 3]


def test_disabled_compilation_is_a_clear_error():
    code = "from psp.cli.main import main; main(['-c', 'f = (1 + x + y + z)^30; g = f*f'])"
    errors = python(code, NUMBA_DISABLE_JIT="1").stderr
    assert "unset NUMBA_DISABLE_JIT" in errors and "Traceback" not in errors


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no SIGTERM to catch")
def test_a_terminated_save_leaves_no_draft(tmp_path):
    stop = "os.fsync = lambda _: signal.raise_signal(signal.SIGTERM)"
    result = python(f"import os, signal, psp; {stop}; psp.save('f.psp', psp.parse('x'))")
    assert result.returncode == -signal.SIGTERM and not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no pseudo-terminal")
def test_a_latin_1_terminal_shows_the_code_of_a_letter_that_it_lacks():
    screen, terminal = os.openpty()
    code = "from psp.cli.main import main; raise SystemExit(main(['-c', 'cos(\\u03d6)']))"
    settings = os.environ | {"PYTHONIOENCODING": "latin-1"}
    subprocess.run([sys.executable, "-c", code], env=settings, stdout=terminal, check=True)
    assert os.read(screen, 100).strip() == rb"cos(\u03d6)"
    os.close(screen)
    os.close(terminal)
