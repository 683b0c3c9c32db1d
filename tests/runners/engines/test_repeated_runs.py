"""What one run leaves for the next, a clingo process and the compiled rules, changes no answer."""

import multiprocessing
import pickle
from concurrent.futures import ThreadPoolExecutor

import pytest

from wardlog import LimitError, Program
from wardlog.runners.engines.clingo import process

PROGRAM = Program.from_text("e(X, Y) -> t(X, Y) . t(X, Y), e(Y, Z) -> t(X, Z) . q(Y) <- t(0, Y), not no(Y) .")


def reached(number):
    return PROGRAM.run(facts={"e": [(0, 1), (1, number)]}, engine="clingo")["q"]


def test_one_process_serves_many_runs_and_mixes_none(monkeypatch):
    monkeypatch.setattr(process, "_BUSY_SECONDS", 1000)
    reached(2)
    worker = process._idle[-1]
    assert [reached(number) for number in (5, 6)] == [[(1,), (5,)], [(1,), (6,)]]
    assert process._idle[-1] is worker
    worker.process.kill()
    worker.process.wait()
    assert reached(7) == [(1,), (7,)]


def test_a_run_that_was_stopped_leaves_nothing_to_the_next():
    endless = Program.from_text("n(A), n(B), n(C), n(D) -> p(A, B, C, D) . @output p .")
    with pytest.raises(LimitError):
        endless.run(facts={"n": range(300)}, engine="clingo", timeout=0.3)
    assert reached(3) == [(1,), (3,)]


@pytest.mark.skipif("fork" not in multiprocessing.get_all_start_methods(), reason="this system cannot fork")
def test_threads_and_forked_children_share_no_process():
    reached(2)
    numbers = range(2, 22)
    with multiprocessing.get_context("fork").Pool(2) as children, ThreadPoolExecutor(4) as threads:
        in_children = children.map_async(reached, numbers)
        assert list(threads.map(reached, numbers)) == in_children.get(60) == [[(1,), (n,)] for n in numbers]


def test_other_data_and_options_are_compiled_anew():
    program = Program.from_text("n(X) -> e(X, Y) . q(X, Y) <- e(X, Y), not no(X) .")
    assert program.run(facts={"n": [1]})["q"] == []
    assert len(program.run(facts={"n": [1]}, nulls=True)["q"]) == 1
    assert program.run(facts={"n": [1], "e": [(2, 3)]})["q"] == [(2, 3)]
    assert program.run(facts={"n": [1], "e": [(2, 3)], "no": [2]})["q"] == []
    assert [program.run(facts={"n": [1]}, strategy=s).strategy for s in ("skolem", "fold")] == [
        "skolem",
        "fold",
    ]
    assert pickle.loads(pickle.dumps(program)).run(facts={"e": [(2, 3)]})["q"] == [(2, 3)]
