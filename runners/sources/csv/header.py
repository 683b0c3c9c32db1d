"""Evidence that a table starts with a header or a title that nobody has mentioned, or lacks one that somebody has.

Strong evidence is an error, and weak evidence a warning. Neither ever changes which rows are read.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from enum import IntEnum
from functools import partial

from wardlog.frontend.diagnostics import Diagnostic, warning

from .file import Record
from .layout import RowFile, title_hint

_MAX_TITLE_ROWS = 6
_MAX_NAME_LENGTH = 60
_COLUMN_WORDS = """
    address age amount ancestor author birth born category child city code col column company cost count country
    course customer date day department dept descendant description dest destination dst email employee employer
    end field first from gender head id index item key kind label last level location manager month name node
    number object order origin owner parent percent person phone predicate price product project property qty
    quantity relation role salary score share size source src start state status student subject tail target
    time timestamp title to type url user value weight year
"""
_COMMON = frozenset(_COLUMN_WORDS.split())
_ENDINGS = ("id", "name", "code", "date")
_is_measure = re.compile(
    r"[-+]?(?:0|[1-9][0-9]*)(?:[.,][0-9]+)*(?:[eE][-+][0-9]+)?|[0-9]{1,4}[-/.][0-9]{1,2}[-/.][0-9]{1,4}(?:[ T].*)?"
).fullmatch
_is_year = re.compile("(?:19|20)[0-9]{2}").fullmatch
_is_coded = re.compile(r"[0-9]|://|@").search
_is_name = re.compile(r"[#?(]?\s*[^\W\d_][\w ./()\[\]%#$€?:-]*").fullmatch


class _Evidence(IntEnum):
    NONE = 0
    WEAK = 1
    STRONG = 2


def _words(text: str) -> list[str]:
    return re.findall(r"[^\W_]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", text).lower())


def _is_known(cell: str, names: Collection[str]) -> bool:
    """`names` are those that the program has for the predicate and its arguments."""
    if len(cell) > _MAX_NAME_LENGTH or not _is_name(cell):
        return False
    words = _words(cell)
    if "".join(words) in names or (len(words) > 1 and words[-1] in _ENDINGS):
        return True
    return all(word in _COMMON for word in words) or bool(re.fullmatch("(?i:col|column|field)_?[0-9]", cell))


def _evidence(rows: Sequence[Sequence[str]], names: Collection[str]) -> _Evidence:
    """That the first of some rows of one width is the header of the others."""
    top, below = rows[0], rows[1:]
    # A frame's index is saved under an empty name, and a delimiter may end each row.
    titled = [index for index, cell in enumerate(top) if cell]
    if not titled or any(len(top[i]) > _MAX_NAME_LENGTH or not _is_name(top[i]) for i in titled):
        return _Evidence.NONE
    titles = {top[index] for index in titled}
    if len(titles) < len(titled) or not titles.isdisjoint(cell for row in below for cell in row):
        return _Evidence.NONE
    columns = {index: [row[index] for row in below if row[index]] for index in titled}
    measures = [i for i, cells in columns.items() if cells and all(map(_is_measure, cells))]
    all_coded = [i for i, cells in columns.items() if cells and all(map(_is_coded, cells))]
    coded = [i for i in all_coded if not _is_coded(top[i])]
    is_known = partial(_is_known, names=names)
    known = [i for i in titled if is_known(top[i]) and not any(map(is_known, columns[i]))]
    if set(known) & {*measures, *coded} or (below and len(known) == len(titled)):
        return _Evidence.STRONG
    # A word above numbers may be a value, unless the whole row is odd or the numbers go on for long.
    if measures and len(below) >= (2 if len(measures) > 1 else 3 if len(top) > 1 else 10):
        is_code = any(_is_coded(top[i]) and i not in measures for i in coded or titled)
        return _Evidence.WEAK if is_code else _Evidence.STRONG
    if (measures and len(top) > 1) or (len(below) > 2 and (measures or coded)):
        return _Evidence.WEAK
    return _Evidence.WEAK if len(known) * 2 >= len(titled) > 1 else _Evidence.NONE


def _counts_from(cells: Sequence[str], start: int) -> bool:
    return all(cell == str(number) for number, cell in enumerate(cells, start))


def _numbered_evidence(rows: Sequence[Sequence[str]]) -> _Evidence:
    """A saved frame numbers its rows, and its columns if they have no names. Years can be column names too."""
    top, below = rows[0], rows[1:]
    if len(top) < 2 or len(below) < 2 or not all(top[1:]):
        return _Evidence.NONE
    columns = list(zip(*below, strict=True))
    if not top[0] and (_counts_from(columns[0], 0) or _counts_from(columns[0], 1)):
        return _Evidence.STRONG
    if _counts_from(top, 0) and any(all(cells) and not any(map(_is_measure, cells)) for cells in columns):
        return _Evidence.STRONG
    has_years = len(top) > 2 and _is_year(top[-2]) and _counts_from(top[-2:], int(top[-2]))
    return _Evidence.WEAK if has_years and not any(map(_is_year, columns[-2])) else _Evidence.NONE


def _is_second_header(rows: Sequence[Sequence[str]]) -> bool:
    if len(rows) > 2 and len(rows[0]) > 1:
        above_measures = [top for top, *below in zip(*rows, strict=True) if all(map(_is_measure, below))]
        if any(above_measures) and not any(map(_is_coded, above_measures)):
            return True
    return _evidence(rows, ()) is _Evidence.STRONG


def _is_title(above: Sequence[Record], table: Sequence[Record], names: Collection[str]) -> bool:
    rows = [record.cells for record in table]
    first = above[0].cells
    is_lone = not any(cell for record in above for cell in record.cells[1:])
    is_set_off = table[0].line > above[-1].line + 1
    if is_lone and re.match("```|# ", first[0]) and not any(re.match("```|#", row[0]) for row in rows[:-1]):
        return True
    if is_lone and is_set_off and " " in first[0].strip() and all(rows[0]):
        return len(first) > 1 or (len(rows) > 1 and table[1].line == table[0].line + 1)
    if len(first) == 1:
        is_phrase = " " in first[0].strip() and " " not in rows[-1][0]
        return is_phrase and _evidence(rows, names) is _Evidence.STRONG
    if not all(rows[0][1:]) or not (is_set_off or not all(first)):
        return False
    return _evidence(rows, names) is _Evidence.STRONG


def _form(cell: str) -> str | None:
    """What a value has in common with the others of its column. None for plain words."""
    if _is_measure(cell):
        return "date" if re.match("[0-9]+([-/.])[0-9]+\\1[0-9]", cell) else "number"
    if mark := re.search("://|@", cell):
        return mark[0]
    return re.sub("[0-9]+", "0", cell) if _is_coded(cell) else None


def _is_fact(rows: Sequence[Sequence[str]], names: Collection[str]) -> bool:
    """Whether the first row is numbers, or just like those below, with nothing that speaks for a header."""
    top, below = rows[0], rows[1:]
    if _numbered_evidence(rows) is _Evidence.STRONG:
        return False
    has_labels = len(top) > 3 and top[1] in ("0", "1") and _counts_from(top[1:], int(top[1]))
    if has_labels and not _is_measure(top[0]):
        return False
    is_alike = False
    for index, cell in enumerate(top):
        column = [row[index] for row in below if row[index]]
        if not cell or not column:
            continue
        if _is_known(cell, names) and not any(_is_known(other, names) for other in column):
            return False
        if _is_year(cell) and len(top) > 1 and not all(map(_is_year, column)):
            continue
        forms = set(map(_form, column))
        if _form(cell) not in forms and forms <= {"number", "date"}:
            return False
        is_alike |= _form(cell) in forms - {None}
        is_alike |= len(cell) > 1 and not _is_known(cell, names) and any(cell in row for row in below)
    return is_alike or (all(map(_is_measure, top)) and not all(map(_is_year, top)))


def header_diagnostic(file: RowFile, sample: Sequence[Record], names: Collection[str]) -> Diagnostic | None:
    spec = file.spec
    if spec.header is False:
        return None
    width = len(sample[0].cells)
    records = [Record(line, [c.strip() for c in cells]) for line, cells in sample if len(cells) == width]
    may_have_title = spec.skip is None and not spec.is_foreign
    for count in range(1, min(_MAX_TITLE_ROWS, len(records) - 1) + 1) if may_have_title else ():
        if _is_title(records[:count], records[count:], names):
            hint = f"{title_hint(file, records[count])}; if not, say skip=0"
            place = file.place(records[0].line)
            return Diagnostic("unclear-title", "this row looks like a title", place, hint)
    rows = [record.cells for record in records]
    if spec.header:
        if width > 1 and rows[0] in rows[1:]:
            message, again = "this row repeats the header, and is read as a fact", rows.index(rows[0], 1)
            hint = "if files were joined, delete it"
            return warning("unclear-header", message, file.place(records[again].line), hint)
        is_named = any(isinstance(column, str) for column in spec.columns or ())
        if not is_named and not spec.is_foreign and _is_fact(rows, names):
            message = "this row is read as the header, but looks like a fact"
            hint = (
                f"if it is a fact, say {spec.saying('header=false')}; if not, name the columns: columns=[...]"
            )
            return warning("unclear-header", message, file.place(records[0].line), hint)
        if spec.types or len(rows) < 2 or not _is_second_header(rows[1:]):
            return None
        message = "this row looks like a second header or a row of units, and is read as a fact"
        hint = f"if it is a fact, give the columns their types: {spec.saying('types=[...]')}"
        return warning("unclear-header", message, file.place(records[1].line), hint)
    evidence = max(_evidence(rows, names), _numbered_evidence(rows))
    if spec.is_foreign and evidence:  # The other tool reads the row as a fact, so it is no error here.
        evidence = _Evidence(evidence - 1)
    if not evidence:
        return None
    denial = spec.saying("header=false", "--no-header") if spec.wording else "header=false or --no-header"
    hint = f"if it is, say {spec.saying('header=true', '--header')}; if not, {denial}"
    place = file.place(records[0].line)
    if evidence is _Evidence.STRONG:
        return Diagnostic("unclear-header", "this row looks like a header", place, hint)
    return warning("unclear-header", "this row is read as a fact, but may be a header", place, hint)
