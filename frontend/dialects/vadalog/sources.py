"""Where the source of a `@bind` is, and its options. No message repeats those of a database."""

from __future__ import annotations

import re
from os.path import join
from typing import Any, NamedTuple
from urllib.parse import quote

from wardlog.frontend.diagnostics import Span
from wardlog.frontend.dialects.foreign import data_path
from wardlog.frontend.passwords import Url, is_url

from .syntax import Rejected, refusal

_OPTION = re.compile(r"[\s,]*(\w+)\s*=\s*(?:'('[^']*'![^']*|[^']*)'|([^\s,]+))")
_SERVER = ("url", "protocol", "host", "port", "database", "username", "password")
_OPTIONS = {
    "csv": ("useHeaders", "delimiter"),
    "excel": ("useHeaders", "dataAddress"),
    **dict.fromkeys(("parquet", "json"), ()),
    **dict.fromkeys(("sqlite", "duckdb"), ("url", "database")),
    **dict.fromkeys(("postgres", "postgresql"), _SERVER),
}


class Bind(NamedTuple):
    predicate: str
    source: str
    outer: str
    """A folder or a database."""
    inner: str
    """A file or a table."""
    span: Span

    @property
    def kind(self) -> str:
        return re.split(r"\W", self.source.strip())[0]


def source_options(bind: Bind) -> dict[str, Any]:
    """As `InputSpec` takes them."""
    if bind.kind not in _OPTIONS:
        raise refusal(f"data source {bind.kind[:40]}", bind.span, "export the table as CSV")
    given = _given(bind)
    # Vadalog reads a NULL as an invented value, which data cannot hold here.
    options: dict[str, Any] = {"delimiter": ","} if bind.kind == "csv" else {"missing": "error"}
    if bind.kind.startswith("postgres"):
        return options | {"path": _server_url(bind, given), "table": bind.inner}
    if bind.kind in ("sqlite", "duckdb"):
        path = given.get("url", given.get("database", bind.outer)).removeprefix(f"jdbc:{bind.kind}:")
        options["table"] = bind.inner
    else:
        path = join(bind.outer, bind.inner)
        options |= dict(_file_option(bind, name, value) for name, value in given.items())
    if is_url(path):
        raise refusal(f"remote source {path.partition(':')[0]}", bind.span, "copy the file to this machine")
    return options | {"path": data_path(path, bind.span)}


def _given(bind: Bind) -> dict[str, str]:
    text, position, given = bind.source.strip(), len(bind.kind), {}
    while match := _OPTION.match(text, position):
        given[match[1]], position = match[2] or match[3] or "", match.end()
        if match[1] not in _OPTIONS[bind.kind]:
            # After a password, a word may be a piece of it.
            name = "after the password" if "password" in given else match[1][:40]
            raise refusal(f"{bind.kind} option {name}", bind.span)
    if text[position:].strip(", \n\t"):
        raise Rejected("bad-option", "the options of a source are written name='value'", bind.span)
    return given


def _file_option(bind: Bind, name: str, value: str) -> tuple[str, object]:
    if name == "useHeaders" and value.lower() in ("true", "false"):
        return "header", value.lower() == "true"
    if name == "delimiter" and re.fullmatch(r'[^"\r\n\0]', value := value.replace("\\t", "\t")):
        return "delimiter", value
    if name == "dataAddress" and (sheet := re.fullmatch(r"'?([^'!]+)'?!A1", value)):
        return "table", sheet[1]
    raise refusal(f"{bind.kind} option {name}={value[:40]}", bind.span)


def _server_url(bind: Bind, given: dict[str, str]) -> Url:
    """What the options leave out comes from libpq's settings."""
    settings = {"user": given.get("username"), "password": given.get("password")}
    if "url" in given:
        url = given["url"].removeprefix("jdbc:")
        if not url.startswith(("postgresql://", "postgres://")):
            raise Rejected("bad-option", "the url must start with jdbc:postgresql://", bind.span)
    else:
        url = f"postgresql:///{quote(given.get('database', bind.outer), safe='')}"
        settings = {"host": given.get("host"), "port": given.get("port"), **settings}
    query = "&".join(f"{name}={quote(value, safe='')}" for name, value in settings.items() if value)
    return Url(url + ("&" if "?" in url else "?") + query if query else url)
