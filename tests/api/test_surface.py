"""The promise of compatibility: surface.txt records the public API and the flags."""

import pickle

import pytest

import wardlog
from tests.api.surface import RECORD, surface

RECORDED = RECORD.read_text(encoding="utf-8").splitlines()


def test_nothing_public_is_removed_or_changed():
    present = set(surface())
    lost = [line for line in RECORDED if line not in present]
    assert not lost, "a signature may only gain optional parameters, and none may move:\n" + "\n".join(lost)


def test_all_that_is_public_is_recorded():
    assert surface() == RECORDED, "if it is meant, run: python -m tests.api.surface"


@pytest.mark.parametrize("name", ["IRI", "BlankNode", "Literal", "Null"])
def test_stored_pickles_find_the_classes_of_values(name):
    assert pickle.loads(f"cwardlog.frontend.values\n{name}\n.".encode()) is getattr(wardlog, name)
