"""The API's own documents. The Python client shares them, so this imports nothing heavy."""

from datetime import datetime
from typing import Annotated, Any, Literal

from pydantic import ConfigDict, Field

from solver.errors import Fault
from solver.schema import Options, Problem
from solver.schema.fields import Id, Input, Name, Signed
from solver.schema.options import JobKind
from solver.schema.preview import ColumnReading
from solver.schema.problem import EXAMPLE
from solver.schema.schedule import SPARSE, ObjectiveValue, Output, Status

JobState = Literal["queued", "running", "succeeded", "failed", "cancelled"]
ENDED: tuple[JobState, ...] = ("succeeded", "failed", "cancelled")


class ProblemSummary(Output):
    """A stored problem, without its document."""

    id: str
    revision: int
    """1 at first, and one more with each `PUT`. It is also the `ETag`."""
    name: str | None
    task_count: int
    created_at: datetime
    updated_at: datetime


class SavedProblem(ProblemSummary):
    """A problem as it was taken in."""

    warnings: list[Fault]
    """Input that was rounded, not understood or had no effect."""


class UploadedProblem(SavedProblem):
    """A problem that has just been sent."""

    columns: list[ColumnReading] = Field(default_factory=list, exclude_if=lambda found: not found)
    """Of a spreadsheet: how each column was understood."""


class StoredProblem(SavedProblem):
    """One revision of a problem."""

    problem: dict[str, Any]
    """The document as it was sent; a file in another format as the JSON it was read into."""


class ProblemPage(Output):
    """Problems, the newest first."""

    items: list[ProblemSummary]
    next_cursor: str | None
    """Pass it as `cursor` for the next page; null on the last."""


class JobRequest(Input):
    """Give either `problem_id` or `problem`."""

    model_config = ConfigDict(
        json_schema_extra={"examples": [{"problem": EXAMPLE, "options": {"time_limit": 5}}]}
    )

    problem_id: Id | None = None
    """A stored problem. The job keeps the revision that is current now."""
    problem: Problem | None = None
    """A problem to store along with the job."""
    kind: JobKind = "solve"
    """`windows` does no search, and tells when each task can start."""
    options: Options | None = None
    name: Name | None = None
    """By default the problem's."""
    priority: Signed = 0
    """Of your queued jobs, the one with the highest starts first."""
    webhook_url: Annotated[str, Field(max_length=2000)] | None = None
    """Is sent a signed POST when the job ends. The operator must have allowed its host."""


class JobChange(Input):
    """What is left out stays."""

    name: Name | None = None
    adopt: Literal[True] | None = None
    """Takes the job as the current one of its plan. It needs a schedule."""


class Job(Output):
    """One run of the engine on one revision of a problem."""

    id: str
    kind: JobKind
    state: JobState
    """A problem without a schedule is no failure: the job `succeeded` with status `infeasible`."""
    status: Status | None
    """Of the stored schedule. Null until there is one, and for a windows job."""
    objectives: list[ObjectiveValue]
    """The best value and bound so far, for each level."""
    error: str | None
    """Why the job `failed`."""
    problem_id: str
    revision: int
    name: str | None
    """Its own, or else the problem's."""
    parent_id: str | None
    """The job that this one re-plans."""
    root_id: str | None = None
    """Of a re-plan: the first job of its plan."""
    adopted_at: datetime | None = None
    """The current plan is the job that was adopted last, or else the first job."""
    options: dict[str, Any]
    """`time_limit` and the other options that were given, but for `warm_start` and `search`."""
    priority: int = 0
    workers_used: int = 0
    """The most workers that it has had at once; 0 until it starts."""
    cancel_requested: bool
    attempts: int
    """How often a worker has taken it up."""
    version: int
    """Rises whenever anything here changes."""
    schedule_version: int
    """Rises whenever a result is stored; 0 while there is none to fetch."""
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None

    @property
    def has_ended(self) -> bool:
        return self.state in ENDED


class AcceptedJob(Job):
    """A job that is safely stored, and will end."""

    warnings: list[Fault]
    """Input of its problem that was rounded, not understood or had no effect."""


class Warnings(Output):
    """What a job was accepted with."""

    warnings: list[Fault]


class JobPage(Output):
    """Jobs, the newest first."""

    items: list[Job]
    next_cursor: str | None
    """Pass it as `cursor` for the next page; null on the last."""


class Health(Output):
    """All is well."""

    status: Literal["ok"] = "ok"


class ErrorReply(Output):
    """An error, as in RFC 9457."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str
    """What went wrong, and what to do about it."""
    errors: Annotated[list[Fault] | None, SPARSE] = None
    """With 422: every fault. Those outside the body are at `query.NAME` or `header.NAME`."""
    columns: Annotated[list[ColumnReading] | None, SPARSE] = None
    """With 422 for a spreadsheet: how each column was understood."""
