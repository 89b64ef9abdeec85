import multiprocessing
import os
import signal
import tempfile
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import pytest

import unbuild
from tests.support.cases import CASES
from tests.support.signalled import wait_until
from unbuild import interrupts
from unbuild.run import Run
from unbuild.workers.jobs import WorkersLost, as_done, in_order


def handlers():
    return signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)


def test_only_a_second_ctrl_c_raises(monkeypatch):
    before = handlers()
    with interrupts.catching() as interrupt:
        monkeypatch.setattr(interrupts, "ECHO_SECONDS", 1e9)
        signal.raise_signal(signal.SIGINT)
        signal.raise_signal(signal.SIGINT)
        monkeypatch.setattr(interrupts, "ECHO_SECONDS", -1)
        signal.raise_signal(signal.SIGTERM)
        assert interrupt.is_set()
        with pytest.raises(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
    assert handlers() == before and not Run().interrupted


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_programs_own_handler_is_left_alone(paper, number):
    heard = []
    usual = signal.signal(number, own := lambda *_: heard.append(number))
    try:
        result = unbuild.solve(paper, progress=lambda _: signal.raise_signal(number))
        assert heard and result.status == "optimal" and signal.getsignal(number) is own
    finally:
        signal.signal(number, usual)


def has_usual_handlers():
    return handlers() == (signal.default_int_handler, signal.SIG_DFL)


@pytest.mark.skipif(not hasattr(os, "fork"), reason="forks")
def test_a_forked_worker_gets_the_usual_handlers():
    with interrupts.catching(), ProcessPoolExecutor(1, multiprocessing.get_context("fork")) as pool:
        assert pool.submit(has_usual_handlers).result()


def test_solves_in_threads_are_stopped_and_kept(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    hard, under_way = unbuild.read(CASES / "line-10x100x26.json"), threading.Event()

    def solve(problem, **settings):
        if problem is not hard:
            under_way.wait()
        return unbuild.solve(problem, progress=lambda _: under_way.set(), **settings)

    def interrupt(_done, _total):
        raise KeyboardInterrupt

    monkeypatch.setattr("unbuild.batches.running.solve", solve)
    problems = {"hard": hard, "easy": unbuild.example()}
    with ThreadPoolExecutor(2) as threads:
        rows = unbuild.batch(problems, tmp_path / "out", gap=0, time_limit=None, executor=threads, progress=interrupt)
    assert [row["status"] for row in rows] == ["interrupted", "optimal"]
    assert unbuild.read_result(tmp_path / "out/hard.json").expected_cost == rows[0]["expected_cost"]
    assert not list(tmp_path.glob("unbuild-stop-*"))


def test_jobs_that_are_no_longer_wanted_stop():
    began, ended = threading.Event(), threading.Event()

    def endless():
        run = Run()
        began.set()
        wait_until(lambda: run.interrupted)
        ended.set()

    with ThreadPoolExecutor(2) as threads:
        finished = as_done([endless, began.wait], threads, Run())
        assert next(finished)[0] == 1
        finished.close()
    assert ended.is_set()


def test_a_study_that_loses_its_workers_says_so():
    pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"))
    with pool, pytest.raises(WorkersLost, match="worker died"):
        list(in_order([partial(os._exit, 1)], pool))
