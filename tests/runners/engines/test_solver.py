import pytest

from wardlog.frontend.diagnostics import Diagnostic, LimitError
from wardlog.runners.engines.clingo.solver import NO_CASE, Bounds, Stopped, search_bounds
from wardlog.runners.workspace.workspace import Workspace

PIGEONS = "1 { in(P, 1..13) } 1 :- P = 1..14, case(hard). :- H = 1..13, 2 { in(P, H) }."


def writing(source):
    def write(folder):
        (folder / "program.lp").write_text(source)
        (folder / "facts.lp").write_text("")

    return write


def bounds(source, conflicts=None):
    with Workspace() as workspace:
        return search_bounds(writing(source), workspace, conflicts)


def test_a_goal_of_every_answer_set_is_sure():
    found = bounds('1 { a; b }. goal(a) :- a. goal("both") :- a. goal("both") :- b. goal(fact).')[NO_CASE]
    assert found.is_settled
    assert found.sure == {'"both"', "fact"}


def test_a_flaw_keeps_the_bounds_apart():
    found = bounds("1 { a; flaw(cut) }. goal(a) :- a.")[NO_CASE]
    assert found == Bounds(frozenset(), frozenset({"a"}), frozenset({"cut"}))


def test_only_a_flawless_answer_set_proves_consistency():
    assert bounds("flaw(cut). goal(a).")[NO_CASE] == Bounds(frozenset({"a"}), None, frozenset({"cut"}))
    assert bounds("a. :- a.")[NO_CASE].is_inconsistent
    assert bounds("a.")[NO_CASE] == Bounds(frozenset(), frozenset())


def test_each_case_is_searched_alone():
    found = bounds("{ case(1..3) }. goal(K) :- case(K). :- case(2).")
    assert {case: (each.sure, each.is_inconsistent) for case, each in found.items()} == {
        "1": ({"1"}, False),
        "2": (set(), True),
        "3": ({"3"}, False),
    }


def test_a_search_that_gives_up_proves_nothing():
    assert bounds("{ case(hard) }. goal(a)." + PIGEONS, conflicts=50)["hard"] == Bounds(is_hard=True)


def test_a_stopped_search_keeps_what_it_proved():
    error = LimitError(Diagnostic("time-limit", "over"))
    with Workspace() as workspace, workspace.time_budget(5, error), pytest.raises(Stopped) as stop:
        search_bounds(writing("{ case(easy; hard) }. goal(a)." + PIGEONS), workspace)
    assert stop.value.error is error
    assert stop.value.found == {"easy": Bounds(frozenset({"a"}), frozenset({"a"}))}
