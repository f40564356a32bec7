import doctest
import json
import os
import signal
import threading
import time
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

import psp
from psp import cluster, parse
from psp.cluster import tasks
from psp.storage.bounds import NONE
from tests.support import POINT, check_invariants, random_series

distributed = pytest.importorskip("distributed")
PAIRS = [("a", "x"), ("b", "y")]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    options = {"n_workers": 2, "threads_per_worker": 1, "dashboard_address": None}
    options["scheduler_kwargs"] = {"dashboard_address": "127.0.0.1:0"}  # or it takes port 8787
    options["local_directory"] = str(tmp_path_factory.mktemp("workers"))
    with distributed.LocalCluster(host="127.0.0.1", **options) as local, local.get_client() as ours:
        yield ours


def operands(kind=float, terms=1500, **options):
    return [
        random_series(seed, terms, "x y z", kind=kind, high=5, **options) / 7 for seed in (1, 2)
    ]


@pytest.fixture(scope="module")
def product(client):
    f, g = operands(terms=4000)
    return cluster.multiply(f, g, client), f * g


@pytest.mark.parametrize(
    "options, rule",
    [
        ({}, {"amplitude": 100}),
        ({"angles": "", "low": -9}, {}),
        ({"kind": Fraction, "bits": 90}, {"degree": 9, "harmonic": 8}),
        ({"kind": complex, "terms": 300}, {"degree": 12}),
        ({"terms": 5}, {}),
        ({}, {"degree": -1}),
    ],
)
def test_the_result_is_the_local_one(client, options, rule):
    f, g = operands(**options)
    with psp.truncation(**rule):
        found = cluster.multiply(f, g, client), cluster.bracket(f, g, PAIRS, client)
        expected = f * g, psp.bracket(f, g, PAIRS)
    for remote, local in zip(found, expected):
        whole = remote.gather()
        check_invariants(whole)
        assert whole == local and len(remote) == len(local)


def test_the_examples_that_need_a_client(client):
    """The docstrings mark them as skipped, since they cannot start a cluster each."""
    runner = doctest.DocTestRunner()
    for name in cluster.__all__:
        for test in doctest.DocTestFinder().find(getattr(cluster, name), globs={"client": client}):
            for example in test.examples:
                example.options.pop(doctest.SKIP, None)
            runner.run(test)
    assert runner.tries and not runner.failures


def test_the_shards_stay_on_both_workers(client, product):
    remote, local = product
    assert len({worker for held in client.who_has(remote._shards).values() for worker in held}) == 2
    assert remote.norm({"x": 0.5}) == pytest.approx(local.norm({"x": 0.5}), rel=1e-12)
    assert remote == local and remote != local + 1
    assert remote == remote.truncate(degree=10**6) and remote != remote.truncate(degree=2)
    point = POINT | {"x": np.linspace(0, 1, 3)}
    assert remote.evaluate(point) == pytest.approx(local.evaluate(point), rel=1e-9)
    assert remote.truncate(degree=9, harmonic=4).gather() == local.truncate(degree=9, harmonic=4)
    with pytest.raises(psp.PspError, match="no value is given for"):
        remote.evaluate(x=1)
    with pytest.raises(psp.PspError, match="gather"):
        remote.evaluate(POINT | {"x": psp.parse("ball(1)").coefficient("1")})


def test_saving_replaces_an_earlier_series_whole(product):
    remote, local = product
    remote.save("out")
    assert psp.load("out")["series"] == local
    sizes = list(map(len, cluster.shards("out")))
    assert len(sizes) > 1 and sum(sizes) == len(local)
    remote.truncate(degree=-1).save("out")
    assert os.listdir("out") == ["manifest.json"] and psp.load("out")["series"] == 0


@pytest.mark.parametrize("name", ["notes.txt", "manifest.json"])
def test_a_folder_with_other_files_is_left_alone(product, name):
    Path("out").mkdir()
    Path("out", name).write_text(json.dumps("mine"))
    with pytest.raises(psp.PspError, match=f"holds {name}"):
        product[0].save("out")
    assert os.listdir("out") == [name]


def test_mistakes_name_their_cause(client):
    with pytest.raises(psp.PspError, match="expected a dask"):
        cluster.multiply(1, 1, "local")
    with pytest.raises(psp.PspError, match="overflows"):
        cluster.multiply(parse("1e200*x + 1"), parse("1e200*x + 1"), client)


def test_a_closed_client_is_named(client):
    with distributed.Client(client.scheduler.address, set_as_default=False) as other:
        remote = cluster.multiply(parse("1 + x"), 2, other)
    for use in remote.gather, remote.norm, lambda: cluster.multiply(1, 1, other):
        with pytest.raises(psp.PspError, match="client is closed"):
            use()


def test_a_worker_lost_in_mid_run_changes_nothing(client):
    f = parse("(1.0 + x + y + z + cos(a) + x*sin(b) + y*cos(a - b + c) + z*sin(2*a - c))^9")
    before, states = client.run(os.getpid), []

    def kill():
        while "memory" not in (seen := client.run_on_scheduler(all_shards)) or len(set(seen)) < 2:
            time.sleep(0.005)
        states.extend(seen)
        os.kill(next(iter(before.values())), signal.SIGKILL)

    known = set(client.run_on_scheduler(lambda dask_scheduler: list(dask_scheduler.tasks)))

    def all_shards(dask_scheduler):
        tasks = dask_scheduler.tasks.items()
        return [task.state for key, task in tasks if key.startswith("shard") and key not in known]

    killer = threading.Thread(target=kill, daemon=True)
    killer.start()
    remote = cluster.multiply(f, f + 1, client)
    killer.join(5)
    assert states and remote.gather() == f * (f + 1)
    assert client.run(os.getpid) != before


def test_a_worker_that_cuts_the_product_differently_is_noticed(monkeypatch):
    packed = tasks.Job.pack(*operands(terms=4000), None, NONE)
    keys = tasks.Job(packed).keys()
    monkeypatch.setattr(tasks, "_FEWEST_SHARES", 2)
    with pytest.raises(psp.PspError, match="cut the product differently"):
        tasks.Job(packed).shard(keys[0])


def test_the_record_of_completeness_goes_through_the_cluster(client):
    f = parse("(1 + x + y*cos(a))^4")
    with psp.truncation(degree=5):
        square = cluster.multiply(f, f, client)
    assert square.gather().complete_through() == 5
    assert square.truncate(degree=2).gather().complete_through() == 2
    assert cluster.multiply(f, f, client).truncate(degree=3).gather().complete_through() == 3
    whole = square.gather()
    with psp.truncation(degree=5), pytest.warns(psp.TruncationWarning, match="through degree 4"):
        cluster.bracket(whole, parse("y"), [("x", "y")], client)
