"""The client's only imports from `app` and `solver`. They need nothing but Pydantic."""

from app.models import (
    AcceptedJob,
    ErrorReply,
    Job,
    SavedProblem,
    StoredProblem,
    UploadedProblem,
    Warnings,
)
from solver.errors import Fault
from solver.schema import Analysis, Options, Problem, Schedule, Windows
from solver.schema.options import JobKind
from solver.schema.replan import Change, Comparison, PatchOperation
from solver.schema.state import Actual, Pin
from solver.schema.work_lists import WorkLists

__all__ = [
    "AcceptedJob",
    "Actual",
    "Analysis",
    "Change",
    "Comparison",
    "ErrorReply",
    "Fault",
    "Job",
    "JobKind",
    "Options",
    "PatchOperation",
    "Pin",
    "Problem",
    "SavedProblem",
    "Schedule",
    "StoredProblem",
    "UploadedProblem",
    "Warnings",
    "Windows",
    "WorkLists",
]
