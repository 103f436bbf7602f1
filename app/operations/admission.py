"""Judges input before anything is stored. No function here uses the database, so each can
run in another process.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple

from app.errors import ContentTooLarge
from app.models import JobRequest
from app.operations import limits
from app.packing import Packed
from app.settings import Settings
from app.storage.documents import Document
from app.storage.jobs import JobOptions
from app.webhooks import check_url
from solver.compile import check_options, compile_document
from solver.errors import Fault, InvalidInput, abridged
from solver.formats import TooLarge, decode_json, read_document
from solver.instance import Instance
from solver.schema import Options
from solver.schema.options import JobKind
from solver.schema.parse import parse
from solver.schema.preview import ColumnReading

_BULKY_OPTIONS = ("warm_start", "search")


class Upload(NamedTuple):
    data: bytes
    format: str | None
    filename: str | None
    reader_settings: Mapping[str, str]


class Submission(NamedTuple):
    """A job that has passed every check."""

    kind: JobKind
    options: JobOptions
    problem_id: str | None = None
    """Without it, `document` is stored as a new problem."""
    revision: int | None = None
    """By default the current one."""
    document: Document | None = None
    """With `problem_id`: a document derived from that revision, which only this job has."""
    parent_id: str | None = None
    webhook_url: str | None = None
    original: Document | None = None
    """Without `problem_id`: the problem to store, from which `document` is derived."""
    name: str | None = None
    priority: int = 0


class Faults:
    """Gathers the faults of several parts of a request, so that one reply lists them all."""

    def __init__(self) -> None:
        self.found: list[Fault] = []

    @contextmanager
    def under(self, prefix: str) -> Iterator[None]:
        try:
            yield
        except InvalidInput as error:
            self.found += error.under(prefix).faults

    def raise_any(self) -> None:
        if self.found:
            raise InvalidInput(self.found)


def decode(data: bytes, settings: Settings) -> object:
    return decode_json(data, max_depth=settings.max_nesting)


def admit_problem(document: object, settings: Settings) -> tuple[Document, Instance]:
    limits.check_counts(document, settings)
    instance = compile_document(document)
    warnings = abridged(list(instance.warnings))
    name, task_count = instance.problem.name, len(instance.problem.tasks)
    return Document(Packed.of(document), name, task_count, warnings), instance


def admit_upload(upload: Upload, settings: Settings) -> tuple[Document, list[ColumnReading]]:
    try:
        read = read_document(
            *upload, max_bytes=settings.max_body_bytes, max_depth=settings.max_nesting
        )
    except TooLarge as error:
        raise ContentTooLarge(str(error)) from None
    try:
        document, instance = admit_problem(read.document, settings)
    except InvalidInput as error:
        raise read.refusal(error) from None
    warnings = abridged(read.warnings_with(instance.warnings))
    return document._replace(warnings=warnings), list(read.columns)


def admit_options(
    given: Any, kind: JobKind, instance: Instance | None, settings: Settings
) -> JobOptions:
    """The paths of faults point into the options. Without an instance, only form is judged."""
    given = {} if given is None else given
    options, faults = parse(Options, given), Faults()
    faults.found += limits.option_faults(options, settings)
    if instance:
        with faults.under(""):
            check_options(instance, options, kind)
    faults.raise_any()
    whole = {"time_limit": min(options.time_limit, settings.max_time_limit), **given}
    shown = {name: value for name, value in whole.items() if name not in _BULKY_OPTIONS}
    return JobOptions(Packed.of(whole), shown)


class ProblemNeeded(NamedTuple):
    """The request cannot be judged without this stored problem."""

    problem_id: str


def admit_job(
    data: bytes, settings: Settings, stored: Packed | None = None
) -> Submission | ProblemNeeded:
    """`stored` is the problem that an earlier call has asked for."""
    body = decode(data, settings)
    if not isinstance(body, dict):
        raise InvalidInput.at("", "must be an object with `problem_id` or `problem`")
    inline, given = body.pop("problem", None), body.pop("options", None)
    faults, request, document, instance = Faults(), JobRequest(), None, None
    with faults.under(""):
        request = parse(JobRequest, body)
    if (inline is None) == (body.get("problem_id") is None):
        faults.found.append(Fault(path="", message="give either `problem_id` or `problem`"))
    if inline is not None:
        with faults.under("/problem"):
            document, instance = admit_problem(inline, settings)
    elif stored:
        instance = compile_document(stored.decoded())
    elif request.problem_id and _depend_on_problem(given, request.kind):
        return ProblemNeeded(request.problem_id)
    with faults.under("/options"):
        options = admit_options(given, request.kind, instance, settings)
    if request.webhook_url is not None:
        with faults.under("/webhook_url"):
            check_url(request.webhook_url, settings)
    faults.raise_any()
    return Submission(
        request.kind,
        options,
        request.problem_id,
        document=document,
        webhook_url=request.webhook_url,
        name=request.name,
        priority=request.priority,
    )


def _depend_on_problem(options: object, kind: JobKind) -> bool:
    """Most options do not, and compiling a large problem takes seconds."""
    if not isinstance(options, dict):
        return False
    return kind == "windows" or "search" in options or "max_makespan" in options
