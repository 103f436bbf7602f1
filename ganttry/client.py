"""The service, for Python programs."""

import json
import math
import os
import time
from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from pathlib import Path
from typing import Any, Literal, Self
from urllib.parse import quote

from pydantic import BaseModel

from ganttry.client_errors import JobFailed
from ganttry.client_session import Session
from ganttry.models import (
    AcceptedJob,
    Actual,
    Analysis,
    Change,
    Comparison,
    Fault,
    Job,
    JobKind,
    Options,
    PatchOperation,
    Pin,
    Problem,
    SavedProblem,
    Schedule,
    StoredProblem,
    UploadedProblem,
    Warnings,
    Windows,
    WorkLists,
)

Document = Mapping[str, Any]
File = str | os.PathLike[str]
Time = int | str | date

_LONG_POLL_SECONDS, _PROGRESS_SECONDS = 30, 0.5


class Client:
    """Wherever a job is wanted, its id will do. Threads may share one client."""

    def __init__(
        self,
        url: str = "http://127.0.0.1:8000",
        api_key: str | None = None,
        *,
        timeout: float = 300,
        retries: int = 5,
    ) -> None:
        self._session = Session(url, api_key, timeout, retries)
        self._longest_poll = min(_LONG_POLL_SECONDS, timeout / 2)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._session.close()

    def upload(self, problem: Problem | Document | File, **settings: str) -> UploadedProblem:
        """Stores a document, or a file in any format. `settings` go to the file's reader."""
        if isinstance(problem, str | os.PathLike):
            file = Path(problem)
            query, body = {"filename": file.name, **settings}, file.read_bytes()
        else:
            query, body = settings, _encoded(problem)
        reply = self._session.send("POST", "/v1/problems", query, body, "application/octet-stream")
        return UploadedProblem.model_validate_json(reply)

    def problem(self, problem_id: str, revision: int | None = None) -> StoredProblem:
        path = f"/v1/problems/{quote(problem_id, safe='')}"
        reply = self._session.send("GET", path, {"revision": revision})
        return StoredProblem.model_validate_json(reply)

    def submit(
        self,
        problem: Problem | Document | File | SavedProblem,
        options: Options | Document | None = None,
        *,
        kind: JobKind = "solve",
        name: str | None = None,
        priority: int = 0,
    ) -> AcceptedJob:
        """Queues a job for a document, a file or a stored problem."""
        request = {
            "kind": kind,
            "options": options,
            **_given(name=name, priority=priority or None),
            **self._naming(problem),
        }
        reply = self._session.send("POST", "/v1/jobs", body=_encoded(request))
        return AcceptedJob.model_validate_json(reply)

    def job(self, job: Job | str) -> Job:
        """As it is now."""
        return self._poll(job, 0)

    def wait(
        self,
        job: Job | str,
        on_progress: Callable[[Job], None] | None = None,
        *,
        timeout: float | None = None,
    ) -> Job:
        """The job once it has ended. Raises `JobFailed`, or `TimeoutError` and lets it run on."""
        deadline = time.monotonic() + (math.inf if timeout is None else timeout)
        longest = _PROGRESS_SECONDS if on_progress else self._longest_poll
        seen = None
        while True:
            job = self._poll(job, min(longest, max(0, deadline - time.monotonic())))
            if on_progress and job.version != seen:
                seen = job.version
                on_progress(job)
            if job.state == "failed":
                raise JobFailed(job)
            if job.has_ended:
                return job
            if time.monotonic() >= deadline:
                raise TimeoutError(f"job {job.id} is still {job.state}")

    def cancel(self, job: Job | str) -> Job:
        """Stops it, and keeps its best schedule."""
        return Job.model_validate_json(self._session.send("POST", f"{_path(job)}/cancel"))

    def schedule(self, job: Job | str) -> Schedule:
        """The best so far."""
        return Schedule.model_validate_json(self._session.send("GET", f"{_path(job)}/schedule"))

    def windows(self, job: Job | str) -> Windows:
        return Windows.model_validate_json(self._session.send("GET", f"{_path(job)}/windows"))

    def analysis(self, job: Job | str) -> Analysis:
        """What each order waited for, and which resources held the orders up."""
        return Analysis.model_validate_json(self._session.send("GET", f"{_path(job)}/analysis"))

    def work_lists(self, job: Job | str) -> WorkLists:
        """What each renewable resource has to do, and its shifts."""
        return WorkLists.model_validate_json(self._session.send("GET", f"{_path(job)}/work-lists"))

    def warnings(self, job: Job | str) -> list[Fault]:
        """What the job was accepted with."""
        reply = self._session.send("GET", f"{_path(job)}/warnings")
        return Warnings.model_validate_json(reply).warnings

    def adopt(self, job: Job | str) -> Job:
        """Takes it as the current one of its plan."""
        return self._change(job, adopt=True)

    def rename(self, job: Job | str, name: str) -> Job:
        return self._change(job, name=name)

    def export(self, job: Job | str, format: str, resource: str | None = None) -> bytes:
        """The schedule as a file. The service knows the formats, such as `xlsx`."""
        query = {"format": format, "resource": resource}
        return self._session.send("GET", f"{_path(job)}/export", query)

    def replan(
        self,
        job: Job | str,
        now: Time,
        *,
        problem: Problem | Document | File | SavedProblem | None = None,
        patch: Sequence[PatchOperation | Document] | None = (),
        actuals: Sequence[Actual | Document] | None = (),
        frozen_until: Time | None = None,
        change: Change | Document | None = None,
        options: Options | Document | None = None,
        pins: Sequence[Pin | Document] = (),
        unpin: Sequence[str] = (),
        promise: str | None = None,
        name: str | None = None,
        priority: int = 0,
        unreported: Literal["as_planned", "not_started"] | None = None,
    ) -> AcceptedJob:
        """Queues a job that keeps what has started. `problem` is by default the job's own."""
        request = {
            "now": now,
            "patch": list(patch or ()),
            "actuals": list(actuals or ()),
            "frozen_until": frozen_until,
            "change": change,
            "options": options,
            **_given(pins=list(pins) or None, unpin=unpin or None, promise=promise),
            **_given(name=name, priority=priority or None, unreported=unreported),
            **({} if problem is None else self._naming(problem)),
        }
        reply = self._session.send("POST", f"{_path(job)}/replan", body=_encoded(request))
        return AcceptedJob.model_validate_json(reply)

    def compare(self, job: Job | str, earlier: Job | str | None = None) -> Comparison:
        """What has changed since `earlier`, by default the job that this one re-plans."""
        query = {"with": earlier.id if isinstance(earlier, Job) else earlier}
        reply = self._session.send("GET", f"{_path(job)}/comparison", query)
        return Comparison.model_validate_json(reply)

    def _naming(self, problem: Problem | Document | File | SavedProblem) -> dict[str, object]:
        if isinstance(problem, str | os.PathLike):
            problem = self.upload(problem)
        if isinstance(problem, SavedProblem):
            return {"problem_id": problem.id}
        return {"problem": problem}

    def _change(self, job: Job | str, **change: object) -> Job:
        reply = self._session.send("PATCH", _path(job), body=_encoded(change))
        return Job.model_validate_json(reply)

    def _poll(self, job: Job | str, seconds: float) -> Job:
        return Job.model_validate_json(self._session.send("GET", _path(job), {"wait": seconds}))


def _path(job: Job | str) -> str:
    return f"/v1/jobs/{quote(job.id if isinstance(job, Job) else job, safe='')}"


def _given(**keys: object) -> dict[str, object]:
    """An older service refuses the keys that it does not know."""
    return {key: value for key, value in keys.items() if value is not None}


def _encoded(document: object) -> bytes:
    return json.dumps(document, default=_plain, separators=(",", ":")).encode()


def _plain(value: object) -> object:
    if isinstance(value, BaseModel):
        return value.model_dump(mode="json", exclude_unset=True)
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, timedelta):
        return f"{value.total_seconds():f}s"
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"a {type(value).__name__} cannot be sent as JSON")
