"""What the readers of all rule languages share: driving Lark, recovering from errors, names and strings."""

from __future__ import annotations

import io
import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, ClassVar

import lark
from lark import Lark, Token, UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.lexer import LexerThread
from lark.parsers.lalr_parser_state import ParseConf, ParserState
from lark.utils import TextSlice

from wardlog.frontend.cache import cache_path, is_cached, write_cached
from wardlog.frontend.diagnostics import Source, Span, nearest_name_hint
from wardlog.frontend.model import Variable

from .hints import hint_at
from .plain_facts import PlainFacts, read_plain_facts
from .statements import Statements

MAX_ERRORS = 20
_SHORT_TEXT = 2000
"""Up to here, compiling the pattern of plain facts takes longer than it saves."""

_STRING_ESCAPES = {"n": "\n", "r": "\r", "t": "\t", "b": "\b", "f": "\f", '"': '"', "'": "'", "\\": "\\"}
_UP_TO_A_FULL_STOP = re.compile(r'"(?:[^"\\\n]|\\.)*"|<[^\s<>"]*>|%.*|(\.(?![0-9]))')

_TERMINAL_WORDS = {
    "$END": "the end of the file",
    "_ASKS": "`<-`",
    "_IF": "`:-`",
    "OPERATOR": "an operator",
    "SIGN": "an operator",
    "PLAIN_ATOM": "an atom",
    "PREFIX": "a prefix such as `ex:`",
    "IRI": "an IRI",
    "STRING": "a string",
    "NUMBER": "a number",
    "VARIABLE": "a variable",
    "WORD": "a name",
}


@cache
def _parser(grammar: Path) -> Lark:
    """Building the tables takes a sixth of a small run, so they are kept."""
    text = grammar.read_text(encoding="utf-8")
    cached = cache_path("grammars", f"{lark.__version__} {sys.version} {text}")
    if cached and is_cached(cached):
        with suppress(Exception), cached.open("rb") as stream:  # A damaged file is built again.
            return Lark.load(stream)
    parser = Lark(text, parser="lalr")
    parser.save(tables := io.BytesIO())
    write_cached(cached, tables.getvalue())
    return parser


class Reader:
    """Reads one file. A subclass has a method for each rule of its grammar, which takes the children."""

    grammar: ClassVar[Path]
    space = re.compile(r"(?:\s|%.*)*")
    plain_fact: ClassVar[str | None] = None
    """A `fact_pattern` for the statements that can go without the grammar."""

    def __init__(self, source: Source, statements: Statements) -> None:
        self.source = source
        self.statements = statements
        self.prefixes: dict[str, str] = {}
        self._position = 0
        self._anonymous = 0

    def read(self) -> None:
        parser = _parser(self.grammar)
        text = self.source.text
        while len(self.statements.errors) < MAX_ERRORS:
            session = parser.parse_interactive(TextSlice(text, self._position, len(text)))
            table = session.parser_state.parse_conf.parse_table
            try:
                self._feed(session.lexer_thread, ParseConf(table, self._callbacks(parser), "start"))
            except UnexpectedInput as error:
                self._recover(error, parser)
            else:
                return

    def _feed(self, lexer: LexerThread, grammar: ParseConf[Any]) -> None:
        """The grammar reads up to each plain fact, and starts anew after the run of them."""
        text = self.source.text
        plain = re.compile(self.plain_fact) if self.plain_fact and len(text) > _SHORT_TEXT else None
        is_at_facts = True
        while is_at_facts:
            if plain:
                self._take_plain_facts(plain, lexer)
            state, is_at_facts = ParserState(grammar, lexer), False
            for token in lexer.lex(state):  # type: ignore[no-untyped-call]
                state.feed_token(token)
                if is_at_facts := bool(plain and token.type == "DOT" and plain.match(text, token.end_pos)):
                    break
            state.feed_token(Token("$END", "", 0 if is_at_facts else len(text.rstrip())), is_end=True)

    def read_embedded(self, start: int, end: int) -> Any:
        """A part of the text, by the grammar's rule that starts with `_EMBEDDED`. Raises UnexpectedInput."""
        parser = _parser(self.grammar)
        session = parser.parse_interactive(TextSlice(self.source.text, start, end))
        table = session.parser_state.parse_conf.parse_table
        state = ParserState(ParseConf(table, self._callbacks(parser), "start"), session.lexer_thread)
        state.feed_token(Token("_EMBEDDED", "", start))
        for token in session.lexer_thread.lex(state):  # type: ignore[no-untyped-call]
            state.feed_token(token)
        return state.feed_token(Token("$END", self.source.text[end : end + 1], end), is_end=True)

    def _take_plain_facts(self, pattern: re.Pattern[str], lexer: LexerThread) -> None:
        assert lexer.state is not None
        place = lexer.state.line_ctr
        runs, end = read_plain_facts(pattern, self.source, place.char_pos, self.plain_key)
        for facts in runs:
            self.add_plain_facts(facts)
        if runs:
            place.feed(self.source.text[place.char_pos : end])
            self._position = end

    def plain_key(self, value: str) -> str:
        """For a value of `plain_fact`."""
        raise NotImplementedError

    def add_plain_facts(self, facts: PlainFacts) -> None:
        self.statements.add_facts(*facts)

    def _callbacks(self, parser: Lark) -> Any:
        # Binding this reader's methods, and not building a tree, keeps memory flat on a large file.
        return parser._parse_tree_builder.create_callback(self)  # type: ignore[no-untyped-call]

    def start(self, children: list[Any]) -> None:
        """Each statement was filed when it was read."""

    def statement_span(self, last: Token) -> Span:
        """From the end of the last statement to the end of this one."""
        space = self.space.match(self.source.text, self._position)
        assert space is not None and last.end_pos is not None
        self._position = last.end_pos
        return Span(self.source, space.end(), last.end_pos)

    def span_of(self, token: Token) -> Span:
        start = token.start_pos or 0
        return Span(self.source, start, start + len(token))

    def next_mention(self, text: str) -> Span:
        """The place of a part of a plain fact that is being read."""
        start = self.source.text.index(text, self._position)
        return Span(self.source, start, start + len(text))

    def forget_statement(self) -> None:
        """Drops what a subclass has noted about a statement that turned out to be broken."""

    def hint(self, position: int) -> str | None:
        """For a syntax error in the statement that is being read."""
        return hint_at(self.source.text, position)

    def _recover(self, error: UnexpectedInput, parser: Lark) -> None:
        text = self.source.text
        if isinstance(error, UnexpectedToken):
            span, expected = self.span_of(error.token), error.expected
        else:
            assert isinstance(error, UnexpectedCharacters) and error.pos_in_stream is not None
            span, expected = Span(self.source, error.pos_in_stream, error.pos_in_stream + 1), error.allowed
        found = f"`{span.text[:40]}`" if span.text else _TERMINAL_WORDS["$END"]
        starts_line = not text[span.start - span.column + 1 : span.start].strip()
        hint = self.hint(span.start) if span.text else None
        may_start_statement = not span.text or (starts_line and re.match(r"[\w@]", span.text))
        if "DOT" in expected and may_start_statement and hint is None:
            hint = "the statement before this may lack its full stop"
            resume = span.start
        else:
            stops = (match.end() for match in _UP_TO_A_FULL_STOP.finditer(text, span.start) if match[1])
            resume = next(stops, len(text))
        message = f"expected {_alternatives(expected, parser)}, found {found}"
        self.statements.error("syntax", message, span, hint)
        self._position = resume if span.text and resume > self._position else len(text)
        self.forget_statement()

    def anonymous(self) -> Variable:
        self._anonymous += 1
        return Variable(f"?_#{self._anonymous}")

    def expand(self, prefixed: str, place: Callable[[], Span]) -> str:
        prefix, _, local = prefixed.partition(":")
        if prefix not in self.prefixes:
            hint = nearest_name_hint(prefix, self.prefixes) or f"declare it: @prefix {prefix}: <...> ."
            self.statements.error("unknown-prefix", f"the prefix {prefix}: is not declared", place(), hint)
            return prefixed
        return self.prefixes[prefix] + local

    def string(self, token: Token) -> str:
        body = str(token)[1:-1]
        if "\\" not in body:
            return body

        def unescape(match: re.Match[str]) -> str:
            code = match[1]
            if code in _STRING_ESCAPES:
                return _STRING_ESCAPES[code]
            if len(code) > 1 and int(code[1:], 16) <= 0x10FFFF:
                return chr(int(code[1:], 16))
            hint = "write a backslash as \\\\"
            self.statements.error("bad-escape", f"{match[0]} is not an escape", self.span_of(token), hint)
            return ""

        text = re.sub(r"\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|.)", unescape, body)
        try:
            return text.encode("utf-16", "surrogatepass").decode("utf-16")  # Joins JSON-style pairs.
        except UnicodeDecodeError:
            self.statements.error("bad-escape", "this string has half a surrogate pair", self.span_of(token))
            return ""


def _alternatives(terminals: Iterable[str], parser: Lark) -> str:
    names = set(terminals)
    if "VARIABLE" in names:
        words = ["an atom" if "PLAIN_ATOM" in names else "a variable or a value"]
        words += ["`)`"] if "RPAR" in names else []
    else:
        literals = {t.name: f"`{t.pattern.value}`" for t in parser.terminals if t.pattern.type == "str"}
        words = sorted({word for name in names if (word := _TERMINAL_WORDS.get(name, literals.get(name)))})
    return " or ".join(filter(None, [", ".join(words[:-1]), *words[-1:]])) or "something else"
