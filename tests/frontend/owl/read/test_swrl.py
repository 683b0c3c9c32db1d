"""The reader of SWRL rules and facets, and the built-ins."""

import pyoxigraph as ox
import pytest

from tests.frontend.owl.data_ranges.helpers import literal
from tests.frontend.owl.helpers import PREFIXES
from wardlog.frontend.owl import swrl_built_ins
from wardlog.frontend.owl.omissions import Outside
from wardlog.frontend.owl.read.expressions import ExpressionReader
from wardlog.frontend.owl.read.swrl import read_rule
from wardlog.frontend.values.keys import literal_key

SWRL = """@prefix swrl: <http://www.w3.org/2003/11/swrl#> .
:x a swrl:Variable . <urn:y#x> a swrl:Variable ."""


def rule(body, head=""):
    turtle = f"{PREFIXES}{SWRL} :rule a swrl:Imp ; swrl:body ( {body} ) ; swrl:head ( {head} ) ."
    triples = [
        [literal_key(t.value, t.datatype.value) if isinstance(t, ox.Literal) else str(t) for t in quad.triple]
        for quad in ox.parse(turtle, ox.RdfFormat.TURTLE)
    ]
    return str(read_rule(ExpressionReader(triples), "<urn:x:rule>")).replace("urn:x:", "")


def test_each_kind_of_atom():
    body = """[ swrl:classPredicate :A ; swrl:argument1 :x ]
        [ swrl:propertyPredicate :p ; swrl:argument1 :x ; swrl:argument2 <urn:y#x> ]
        [ swrl:dataRange [ owl:onDatatype xsd:int ; owl:withRestrictions ( [ xsd:minInclusive 3 ] ) ] ;
          swrl:argument1 <urn:y#x> ]
        [ swrl:builtin :f ; swrl:arguments ( <urn:y#x> 7 ) ]
        [ a swrl:DifferentIndividualsAtom ; swrl:argument1 :x ; swrl:argument2 :a ]"""
    assert rule(body, "[ a swrl:SameIndividualAtom ; swrl:argument1 :x ; swrl:argument2 :b ]") == (
        "Rule(Body(ClassAtom(<A> ?x) PropertyAtom(<p> ?x ?x_) "
        "DataRangeAtom(DatatypeRestriction(xsd:int Facet(xsd:minInclusive 3)) ?x_) BuiltInAtom(<f> ?x_ 7) "
        "DifferentIndividualsAtom(?x <a>)) Head(SameIndividualAtom(?x <b>)))"
    )


@pytest.mark.parametrize(
    ("atom", "fault"),
    [
        ("[ swrl:argument1 :x ]", "no kind"),
        ("[ swrl:classPredicate :A ; swrl:propertyPredicate :p ; swrl:argument1 :x ]", "several kinds"),
        ("[ swrl:classPredicate :A ; swrl:argument1 1 ]", "a literal in place"),
        ("[ swrl:dataRange xsd:int ; swrl:argument1 :a ]", "an individual in place"),
        ("[ swrl:propertyPredicate :p ; swrl:argument1 :x ]", "no swrl:argument2"),
        (
            "[ swrl:dataRange [ owl:onDatatype xsd:int ; owl:withRestrictions ( [] ) ] ; swrl:argument1 :x ]",
            "facet",
        ),
    ],
)
def test_a_malformed_rule(atom, fault):
    with pytest.raises(Outside, match=fault):
        rule(atom)


def call(text):
    name, *arguments = text.split("|")
    return f"<http://www.w3.org/2003/11/swrlb#{name}>", list(map(literal, arguments))


@pytest.mark.parametrize(
    ("text", "wanted"),
    [
        ("add|1^int|2^int|0.5^decimal", "3.5^decimal"),
        ("add|1^int|1^double", "2.0E0^double"),
        ("add|1^int|a", None),
        ("multiply|1/3^owl:rational|3^int", "1.0^decimal"),
        ("subtract|1^int", None),
        ("subtract|2020-01-02^date|2020-01-01^date", None),
        ("divide|1^int|0^int", None),
        ("integerDivide|-7^int|2^int", "-3^integer"),
        ("mod|-7^int|2^int", "-1^integer"),
        ("mod|7^double|2^int", "1.0E0^double"),
        ("pow|2^int|10^int", "1024^integer"),
        ("round|-2.5^decimal", "-2^decimal"),
        ("booleanNot|1^boolean", "false^boolean"),
        ("stringConcat|a|b^token|1^int", "ab1"),
        ("substring|hello|2^int|3^int", "ell"),
        ("stringLength|hello", "5^integer"),
        ("normalizeSpace| a  b ", "a b"),
        ("translate|abc|aba|X", "Xc"),
        ("replace|banana|a(n)|$1", "bnna"),
    ],
)
def test_a_function(text, wanted):
    iri, operands = call(text)
    assert swrl_built_ins.binds_first(iri)
    assert swrl_built_ins.result(iri, operands) == (wanted and literal(wanted))
    assert swrl_built_ins.test(iri, [literal(wanted or "0^int"), *operands]) is bool(wanted)


@pytest.mark.parametrize(
    ("text", "holds"),
    [
        ("equal|1^int|1^double", True),
        ("equal|a^token|a", True),
        ("equal|1^int|1", False),
        ("equal|NaN^double|NaN^double", False),
        ("notEqual|a^anyURI|b^anyURI", True),
        ("lessThan|1^int|1.5^float", True),
        ("lessThan|1^int|a", False),
        ("greaterThanOrEqual|2020-01-02^date|2020-01-01^date", True),
        ("containsIgnoreCase|Hello|hE", True),
        ("matches|hello|l+o$", True),
        ("startsWith|hello", False),
    ],
)
def test_a_test(text, holds):
    assert swrl_built_ins.test(*call(text)) is holds


@pytest.mark.parametrize(
    "text",
    [
        "equal|a^:mine|b^:mine",
        "lessThan|2020-01-01T00:00:00^dateTime|2020-01-01T01:00:00Z^dateTime",
        "divide|0^int|1^int|3^int",
        "pow|0^int|2^int|0.5^decimal",
        "upperCase|A|a@en",
        "tokenize|a|a|b",
    ],
)
def test_what_cannot_be_told(text):
    with pytest.raises(Outside):
        swrl_built_ins.test(*call(text))
