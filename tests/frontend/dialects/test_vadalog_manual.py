"""The examples of Vadalog's manual, from a checkout of prometheuxresearch/docs in WARDLOG_VADALOG_MANUAL.

An example is a block of code with an `@output` and no source. Its printed result is the rows in the blocks that follow.
"""

import os
import re
from decimal import Decimal
from pathlib import Path

import pytest

from wardlog import Literal, Null, Program, WardlogError

BLOCK = re.compile(r"^ *```.*?\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
ROW = re.compile(r"(\w+)\((.*?)\)(?:\.|\s*$)", re.MULTILINE)
VALUE = re.compile(r'"[^"]*"|[^\s,]+')
DIFFERENT = {
    "banking-supervision 1": "its facts are in another block, and its result misspells Goldward Bank",
    "01-operators 7": "it prints #F for xor(#F, #T), against its own definition",
    "01-operators 13": "it prints #T for xnor(#F, #T), against its own definition",
    "01-operators 17": "it prints #T for iff(#F, #T), against its own definition",
    "01-operators 21": "it takes a space for not empty, against the definition and example of is_empty",
    "01-operators 25": "it rates a score in the 600s, which no fact has, and not the score 920",
    "01-operators 63": "it finds theux in prometheux at 4; that is 5 from 0, and 6 from 1",
    "05-aggregations 1": "its products, a maximum and a mean are not those of its facts: 3 * 6 * 1 * 2 is not 360",
    "05-annotations 39": "it prints the row of q as one of p",
    "05-annotations 44": "it prints the row of q as one of p",
}
"""By page and number, each example whose printed result is not ours, and why."""


def examples(folder):
    for page in sorted((folder / "docs").rglob("*.md*")):
        blocks = [
            re.sub(r'("(?:[^"\n])*")|%.*', r"\1", block) for block in BLOCK.findall(page.read_text("utf-8"))
        ]
        for number, block in enumerate(blocks):
            if "@output" in block and not re.search("@q?bind|@input", block):
                printed = []
                for later in blocks[number + 1 :]:
                    if not later.strip() or ROW.sub("", later).strip() or re.search("<-|:-", later):
                        break
                    printed += ROW.findall(later)
                yield f"{page.stem} {number + 1}", block, printed


def printed_value(text):
    if text[0] == '"':
        return text[1:-1]
    return {"#T": True, "#F": False}.get(text, Decimal(text) if re.fullmatch(r"-?[\d.]+", text) else None)


def our_value(value):
    return value.text == "true" if isinstance(value, Literal) else None if isinstance(value, Null) else value


def test_the_manual():
    if not (folder := os.environ.get("WARDLOG_VADALOG_MANUAL")):
        pytest.skip("set WARDLOG_VADALOG_MANUAL to a checkout of prometheuxresearch/docs")
    ran, compared, different = 0, 0, {}
    for name, text, printed in examples(Path(folder)):
        try:
            result = Program.from_text(text, name="example.vada").run(nulls=True)
        except WardlogError as error:
            print(name, error.diagnostics[0].code, error.diagnostics[0].message)
            continue
        assert result.status == "complete", name
        ran += 1
        outputs = re.findall(r'@output\("(\w+)"', text)
        ours = {(output, *map(our_value, row)) for output in outputs for row in result[output]}
        theirs = {(output, *map(printed_value, VALUE.findall(row))) for output, row in printed}
        # A block of the example's own input is no result.
        theirs = {row for row in theirs if row[0] in outputs or not re.search(rf"\b{row[0]}\(", text)}
        compared += bool(theirs)
        if theirs and ours != theirs:
            different[name] = ours - theirs, theirs - ours
    print(f"{ran} ran, {compared} have a printed result, {len(different)} differ from it")
    assert different.keys() == DIFFERENT.keys(), different
    assert ran - len(different) >= 50
