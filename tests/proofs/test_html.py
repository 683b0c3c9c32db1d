from xml.etree import ElementTree

from wardlog import Program

TRAP = "<script>alert(1)</script>&"


def page(text, fact, name="p.wlog"):
    return ElementTree.fromstring(Program.from_text(text, name=name).explain(fact)._repr_html_())


def codes(root):
    return [code.text for code in root.iter("code")]


def test_a_proof_folds_at_each_rule():
    root = page("p(a) . r(X) :- p(X) . q(X) :- r(X) .", "q(a)")
    assert codes(root) == ["q(a)", "q(X) :- r(X) .", "r(a)", "r(X) :- p(X) .", "p(a)"]
    assert (len(list(root.iter("details"))), root.find("p/b").text) == (2, "proved")


def test_a_verdict_without_a_tree():
    assert "".join(page("p(a) .", None).itertext()).startswith("Status: consistent: The rules")


def test_the_users_text_is_escaped_in_proofs_and_why_nots():
    text = f'p("{TRAP}") . q(X) :- p(X), X != "<b>" . r(X) :- p(X), s(X) .'
    for fact in (f'q("{TRAP}")', f'r("{TRAP}")', f'p("{TRAP.upper()}")'):
        root = page(text, fact, name="<img>.wlog")
        assert {element.tag for element in root.iter()} <= {
            "div",
            "p",
            "b",
            "pre",
            "details",
            "summary",
            "code",
        }
        assert f'p("{TRAP}")' in codes(root)


def test_a_shared_or_deep_proof_stays_small():
    rules = "".join(f"a{n}(X), b{n}(X) -> a{n + 1}(X), b{n + 1}(X) .\n" for n in range(40))
    text = "".join(page("a0(x) . b0(x) .\n" + rules, "a40(x)").itertext())
    assert len(text) < 10_000 and "(see above)" in text and "Some steps are left out" in text
