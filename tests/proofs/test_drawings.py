"""The drawings are checked as Graphviz lays them out."""

import json
import shutil
import subprocess
from xml.etree import ElementTree

import pytest

from wardlog import Program, UsageError

pytestmark = pytest.mark.skipif(not shutil.which("dot"), reason="Graphviz is not installed")

RULES = """\
company(?X) -> boss(?X, ?P), person(?P) .
person(?P) -> lives(?P, ?City) .
lives(?P, ?C), lives(?Q, ?C) -> neighbour(?P, ?Q) .
company(?X), not owns(_, ?X) -> top(?X) .
size(count()) :- top(?X) .
person(?X), company(?X) -> false .
"""
RED = "#c0271d"


def rendered(source, form):
    done = subprocess.run(
        ["dot", f"-T{form}"], input=source, capture_output=True, encoding="utf-8", check=True
    )
    assert not done.stderr
    return done.stdout


def words(item):
    return [part["text"].strip() for part in item.get("_ldraw_", ()) if "text" in part]


def laid_out(source):
    graph = json.loads(rendered(source, "json"))
    names = [words(item)[0] for item in graph["objects"]]
    edges = [edge for edge in graph.get("edges", ()) if edge.get("style") != "invis"]
    clusters = {words(c)[0]: {names[n] for n in c["nodes"]} for c in graph["objects"] if "nodes" in c}
    return clusters, {(names[e["tail"]], names[e["head"]]): ("".join(words(e)), e["color"]) for e in edges}


def test_predicates_are_drawn_by_stratum():
    clusters, edges = laid_out(Program.from_text(RULES).check().to_dot("predicates"))
    assert clusters == {
        "stratum 1": {"company/1", "boss/2", "person/1", "lives/2", "neighbour/2", "owns/2"},
        "stratum 2": {"top/1"},
        "stratum 3": {"size/1"},
    }
    assert {ends: label for ends, (label, _) in edges.items()} == {
        ("company/1", "boss/2"): "invents",
        ("company/1", "person/1"): "invents",
        ("person/1", "lives/2"): "invents",
        ("lives/2", "neighbour/2"): "",
        ("company/1", "top/1"): "",
        ("owns/2", "top/1"): "not",
        ("top/1", "size/1"): "aggregate",
        ("person/1", "false"): "",
        ("company/1", "false"): "",
    }


def test_the_offending_join_and_the_ways_to_it_are_marked():
    edges = laid_out(Program.from_text(RULES).check().to_dot("nulls"))[1]
    assert {ends for ends, (_, colour) in edges.items() if colour == RED} == {
        ("invents ?P", "person[1]"),
        ("person[1]", "lives[1]"),
        ("invents ?City", "lives[2]"),
        ("lives[1]", "no ward: joins on ?C"),
        ("lives[2]", "no ward: joins on ?C"),
    }


@pytest.mark.parametrize(
    ("rules", "marked"),
    [
        ("", False),
        ("p(X) -> r(X, N) . r(X, N) -> s(N) .", False),
        ("p(X) -> r(N) . r(N), not s(N) -> false .", True),
    ],
)
def test_only_an_offence_is_marked(rules, marked):
    report = Program.from_text(rules).check()
    assert (RED in rendered(report.to_dot("nulls"), "svg")) == marked
    rendered(report.to_dot("predicates"), "svg")


@pytest.mark.parametrize(
    "text", ['"]; a -> b', "<b>&amp;</b>", r"\N \G \l", "]]>", "{{ 7 }}", "é\x1b\n", "\\"]
)
def test_text_stays_text(text):
    literal = json.dumps(text, ensure_ascii=False)
    program = Program.from_text(f"p({literal}) -> r(?N) .", name="<a&b>.wlog")
    explanation = program.explain("r(_)", facts={"p": [text]})
    for source in (explanation.to_dot(), program.check().to_dot("nulls")):
        svg = ElementTree.fromstring(rendered(source, "svg"))
        shown = "".join(node.text for node in svg.iter("{http://www.w3.org/2000/svg}text"))
        assert f"p({literal})" in shown and "<a&b>.wlog:1" in shown


def test_a_verdict_without_a_proof_is_drawn_as_a_note():
    assert "does not follow" in rendered(Program.from_text("p(a) .").explain("p(b)").to_dot(), "svg")


def test_the_command(cli):
    done = cli("check", "p.wlog", "--draw", "nulls", files={"p.wlog": RULES})
    assert done.returncode == 0 and "no ward" in rendered(done.stdout, "svg")
    with pytest.raises(UsageError, match="did you mean nulls"):
        Program.from_text(RULES).check().to_dot("null")
