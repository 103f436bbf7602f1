"""What the client raises."""

from collections.abc import Sequence

from ganttry.models import Fault, Job


class GanttryError(Exception):
    """The base of all the client's own errors."""


class Unreachable(GanttryError):
    """The service did not answer, in any of the tries."""


class ApiError(GanttryError):
    """The service refused the request."""

    def __init__(self, status: int, detail: str, faults: Sequence[Fault] = ()) -> None:
        super().__init__(status, detail, faults)
        self.status, self.detail, self.faults = status, detail, list(faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults)) or f"{self.status}: {self.detail}"


class InvalidRequest(ApiError):
    """The input has `faults`, each with its path."""


class JobFailed(GanttryError):
    """The job that was waited for has failed."""

    def __init__(self, job: Job) -> None:
        super().__init__(job)
        self.job = job

    def __str__(self) -> str:
        return f"job {self.job.id} failed: {self.job.error}"
