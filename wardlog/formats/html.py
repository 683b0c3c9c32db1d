"""Results and reports as HTML, for notebooks."""

from __future__ import annotations

import html
from collections.abc import Iterable, Iterator, Mapping, Sequence

from wardlog.frontend.diagnostics import Diagnostic, printable
from wardlog.frontend.values.keys import text_key
from wardlog.frontend.values.types import Value, quoted
from wardlog.planning.outcome import Answers, ValueRows, Violation

from .column_types import plain_text
from .text import MISSING_TEXT, SHOWN_ROWS, without_spelling

_SHOWN_WARNINGS = 10
_SHOWN_CHARACTERS = 300


def escaped(text: str) -> str:
    return html.escape(printable(text))


def _shown(value: Value | None) -> str:
    if value is None:
        return f"<i>{MISSING_TEXT}</i>"
    text = plain_text(value)
    # Text that could pass for another kind of value, or whose ends cannot be seen, gets quotes.
    if isinstance(value, str) and (
        text_key(value)[0] == "'" or value != value.strip() or value == MISSING_TEXT
    ):
        text = quoted(value)
    return escaped(text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…")


def _violation(violation: Violation) -> str:
    values = ", ".join(
        f"{escaped(name)} is {without_spelling(value) or _shown(value)}"
        for name, value in violation.values.items()
    )
    rule = "<br>".join(map(escaped, violation.rule.split("\n")))
    where = f" where {values}" if values else ""
    return (
        f"<p>The rule at {escaped(violation.file)}:{violation.line} is broken: <code>{rule}</code>{where}</p>"
    )


def _table(result: Answers[ValueRows], query: str) -> str:
    rows, names = result.answers[query], result.columns.get(query, ())
    is_open = query in result.possible
    if not names:
        return f"<p><b>{escaped(query)}</b>: {'true' if rows else 'unknown' if is_open else 'false'}</p>"
    size = f"{'at least ' * is_open}{len(rows):,} row{'s' * (len(rows) != 1)}"
    if len(rows) > SHOWN_ROWS:
        size += f", of which the first {SHOWN_ROWS} are shown"
    head = "".join(f"<th>{escaped(name)}</th>" for name in names)
    body = "".join(
        f"<tr>{''.join(f'<td>{_shown(value)}</td>' for value in row)}</tr>" for row in rows[:SHOWN_ROWS]
    )
    return f"<p><b>{escaped(query)}</b>: {size}</p><table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _preformatted(text: str) -> str:
    return f"<pre>{html.escape(text)}</pre>"


def shown_warnings(warnings: Sequence[Diagnostic]) -> Iterator[str]:
    yield from (_preformatted(str(warning)) for warning in warnings[:_SHOWN_WARNINGS])
    if len(warnings) > _SHOWN_WARNINGS:
        yield f"<p>... and {len(warnings) - _SHOWN_WARNINGS:,} more in <code>warnings</code></p>"


def section(parts: Iterable[str]) -> str:
    # The classes keep MathJax from reading two dollar signs in the data as a formula.
    return '<div class="tex2jax_ignore mathjax_ignore">' + "\n".join(parts) + "</div>"


def result_html(result: Answers[ValueRows]) -> str:
    preface = "every row is right, but " * (result.status == "incomplete")
    reason = f": {preface}{escaped(result.reason)}" if result.reason else ""
    return section(
        [
            f"<p>Status: <b>{result.status}</b>{reason}</p>",
            *map(_violation, result.violations),
            *shown_warnings(result.warnings),
            *(_table(result, query) for query in result.answers),
        ]
    )


def report_html(
    guarantee: str,
    classes: Mapping[str, bool],
    reasons: Mapping[str, str],
    notes: Sequence[str],
    warnings: Sequence[Diagnostic],
) -> str:
    """`reasons` says for each class what it means, or why the program is not in it."""
    left = '<td style="text-align: left">'
    rows = "".join(
        f"<tr>{left}{name}</td>{left}{'<b>yes</b>' if holds else 'no'}</td>{left}{escaped(reasons[name])}</td></tr>"
        for name, holds in classes.items()
    )
    return section(
        [
            f"<p><b>{escaped(guarantee)}</b></p>",
            *shown_warnings(warnings),
            f"<table><tbody>{rows}</tbody></table>",
            *map(_preformatted, notes),
        ]
    )
