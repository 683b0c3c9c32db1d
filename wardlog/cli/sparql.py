"""`wardlog sparql`."""

from __future__ import annotations

from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING

from wardlog.formats import GRAPH_FORMATS, RESULT_FORMATS
from wardlog.formats.text import violation_text
from wardlog.frontend.diagnostics import LimitError, usage_error
from wardlog.planning.job import Job
from wardlog.planning.options import ENTAILMENTS, STRATEGIES, Options, Reading
from wardlog.runners.workspace.resources import time_limit_error

from .common import EXIT_CODES, add_engine, add_limits, add_parameters, alarm, limits_of, load_job
from .csv_options import add_csv_options
from .data_argument import DATA_HELP
from .progress import Progress
from .redirection import refuse_to_print_into_an_input
from .streams import read_stdin

if TYPE_CHECKING:
    from wardlog.frontend.sparql.algebra import Query

SUMMARY = "answer a SPARQL query over RDF data"
QUERY_SUFFIXES = (".rq", ".sparql", ".ru")
_GRACE_SECONDS = 2
_QUERY_HELP = (
    "a file with the query, or - for standard input; without one, writes all that --entailment implies"
)
_CLOSURE = """PREFIX rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#>
PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
PREFIX owl: <http://www.w3.org/2002/07/owl#>
PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
CONSTRUCT WHERE { ?subject ?predicate ?object }"""


def _named_graph(text: str) -> tuple[str, str]:
    name, _, path = text.rpartition("=")
    if not name or not path:
        raise ArgumentTypeError(f"{text!r} is not IRI=FILE")
    return name.removeprefix("<").removesuffix(">"), path


def add_reading(command: _ActionsContainer) -> None:
    """The options that say what a query is asked of. `compile` has them too."""
    add = command.add_argument
    add("--graph", action="append", default=[], type=_named_graph, metavar="IRI=FILE", help="a named graph")
    add("--rules", action="append", default=[], type=Path, metavar="FILE", help="rules that add to triple/3")
    add("--entailment", choices=ENTAILMENTS, default="simple")
    add("--anonymous", action="store_true", help="blank nodes in patterns also match invented values")
    add(
        "--accept-dropped",
        action="store_true",
        help="answer even where an axiom outside the regime could make a row wrong",
    )


def add_arguments(command: ArgumentParser) -> None:
    add = command.add_argument
    add("file", type=Path, nargs="?", metavar="QUERY", help=_QUERY_HELP)
    add("--data", action="append", default=[], metavar="[NAME=]PATH", help=DATA_HELP)
    add_reading(command)
    add_engine(command)
    add(
        "--format",
        choices=("table", *RESULT_FORMATS, *GRAPH_FORMATS),
        help="default: table, or ttl for a graph",
    )
    add("--raw", action="store_true", help="in CSV, do not guard text that looks like a formula")
    add("--strategy", choices=STRATEGIES, default="auto")
    add("--max-depth", type=int, metavar="N", help="how deep nulls may nest where no proof bounds them")
    add_limits(command)
    add_parameters(command)
    add_csv_options(command)


def reading(arguments: Namespace) -> Reading:
    return Reading(arguments.entailment, arguments.anonymous, arguments.accept_dropped)


def load(
    file: Path | None, rules: Sequence[Path], arguments: Namespace, progress: Progress
) -> tuple[Query, Job]:
    from wardlog.frontend.sparql.read.parser import load_query, parse_query

    if file is None:
        if arguments.entailment == "simple":
            raise usage_error("no QUERY was given", "or give --entailment, to write the closure of the graph")
        return parse_query(_CLOSURE, "<closure>"), load_job(arguments, progress, rules, [])
    progress.phase("reading the query")
    with alarm(arguments.timeout):
        if str(file) == "-":
            text = read_stdin().decode(errors="surrogateescape")
            query = parse_query(text, "<stdin>", Path("-").absolute().as_uri())
        else:
            query = load_query(file)
    return query, load_job(arguments, progress, rules, [] if str(file) == "-" else [file])


@contextmanager
def _hard_timeout(timeout: float | None) -> Iterator[None]:
    """Only a signal can stop a regular expression. It comes late, so that any other way of stopping goes first."""
    try:
        with alarm(timeout and timeout + _GRACE_SECONDS):
            yield
    except LimitError as error:
        is_timeout = error.diagnostics[0].code == "time-limit"
        raise (time_limit_error(timeout) if timeout and is_timeout else error) from None


def execute(arguments: Namespace, progress: Progress) -> int:
    # Imported late, since `compile` and `--help` import this module for its options.
    from wardlog.frontend.owl.forms import ONTOLOGY_SOURCE
    from wardlog.planning.sparql.query import UNSOUND_REASON, answered

    from .sparql_output import print_answer

    options = Options(
        arguments.engine,
        arguments.strategy,
        arguments.max_depth,
        cluster=arguments.cluster,
        max_steps=arguments.max_steps,
    )
    limits = limits_of(arguments)
    query, job = load(arguments.file, arguments.rules, arguments, progress)
    gives_graph = query.form in ("construct", "describe")
    form = arguments.format or ("ttl" if gives_graph else "table")
    if form in GRAPH_FORMATS and not gives_graph:
        hint = f"{query.form.upper()} gives table, {', '.join(RESULT_FORMATS)}"
        raise usage_error(f"the format {form} is for CONSTRUCT and DESCRIBE", hint)
    with ExitStack() as stack:
        with _hard_timeout(arguments.timeout):
            answer, workspace = stack.enter_context(answered(job, query, reading(arguments), options, limits))
        progress.stop()
        refuse_to_print_into_an_input(job, arguments, job.graphs.imports.files)
        outcome = answer.outcome
        if outcome.status != "inconsistent":
            print_answer(answer, form, arguments.raw, workspace)
    for warning in answer.warnings:
        progress.say(str(warning))
    if outcome.status == "inconsistent" and outcome.reason:
        progress.say(outcome.reason)
    for violation in outcome.violations:
        place = f"the rule at {ONTOLOGY_SOURCE}:{violation.line}"
        progress.say(violation_text(violation).replace(place, "this axiom", 1))
    if (outcome.reason or "").startswith(UNSOUND_REASON):
        progress.say(f"incomplete: {outcome.reason}")
    elif outcome.status == "incomplete":
        unproved = query.form == "ask" and not len(answer.table)
        verdict = "no match was found, which does not prove that there is none:" if unproved else None
        progress.say(f"incomplete: {verdict or 'every row above is right, but'} {outcome.reason}")
    return EXIT_CODES[outcome.status]
