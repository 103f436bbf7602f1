"""Re-planning a job, and comparing two."""

from typing import Annotated, Any, NamedTuple

from pydantic import ConfigDict, Field

from app.errors import Conflict, NotFound
from app.isolation import run_isolated
from app.operations import limits, problems
from app.operations.admission import Faults, Submission, admit_options, admit_problem, decode
from app.operations.results import Solved, replannable, solved
from app.packing import Packed
from app.service import Caller
from app.settings import Settings
from app.webhooks import check_url
from solver.errors import InvalidInput
from solver.portfolio.exchange import one_worker_warning
from solver.replan import Plan, apply_patch, compare, derive
from solver.schema import Options, Problem, Schedule
from solver.schema.fields import Count, Id, Name, Signed
from solver.schema.parse import parse
from solver.schema.replan import PatchOperation, Situation

_EXAMPLE: dict[str, Any] = {
    "now": 3,
    "actuals": [{"task": "a", "start": 1}],
    "patch": [{"op": "add", "path": "/tasks/-", "value": {"id": "rush", "duration": 2}}],
}


class ReplanRequest(Situation):
    """The problem is by default the current revision of the job's own."""

    model_config = ConfigDict(json_schema_extra={"examples": [_EXAMPLE]})

    problem_id: Id | None = None
    """Another stored problem."""
    revision: Annotated[Count, Field(ge=1, lt=2**31)] | None = None
    """Another revision than the current one."""
    problem: Problem | None = None
    """The whole changed problem, in place of a stored one."""
    patch: list[PatchOperation] = []
    """Changes to the problem. The result is stored as a new problem."""
    options: Options | None = None
    """As for any job, but the earlier schedule is the `warm_start`."""
    webhook_url: Annotated[str, Field(max_length=2000)] | None = None
    """As for any job."""
    name: Name | None = None
    """By default the problem's."""
    priority: Signed = 0
    """As for any job."""


class _Stored(NamedTuple):
    """Which stored problem a request is about."""

    problem_id: str
    revision: int | None


def admit(caller: Caller, job_id: str, body: bytes) -> Submission:
    settings, parent = caller.settings, replannable(caller, job_id)
    stored = run_isolated(caller, _named_problem, body, parent.job.problem_id, settings)
    base = None
    if stored:
        try:
            saved, base = problems.fetch(caller, *stored)
        except NotFound:
            if stored != (parent.job.problem_id, None):
                raise
            raise Conflict("The job's problem was deleted; send it along as `problem`.") from None
        stored = _Stored(saved.id, saved.revision)
    submission = run_isolated(caller, _admit, body, parent, base, settings)
    if stored and not submission.original:
        return submission._replace(problem_id=stored.problem_id, revision=stored.revision)
    return submission


def _request(body: bytes, settings: Settings) -> tuple[ReplanRequest, dict[str, Any]]:
    """The request without its problem and options, and the whole as it was sent."""
    given = decode(body, settings)
    if not isinstance(given, dict):
        raise InvalidInput.at("", "must be an object with at least `now`")
    rest = {key: value for key, value in given.items() if key not in ("problem", "options")}
    return parse(ReplanRequest, rest), given


def _named_problem(body: bytes, own_id: str, settings: Settings) -> _Stored | None:
    request, given = _request(body, settings)
    if given.get("problem") is None:
        return _Stored(request.problem_id or own_id, request.revision)
    if request.problem_id or request.revision:
        raise InvalidInput.at("/problem", "does not go with `problem_id` or `revision`; remove one")
    return None


def _admit(body: bytes, parent: Solved, base: Packed | None, settings: Settings) -> Submission:
    request, given = _request(body, settings)
    earlier = _plan(parent)
    if not (earlier.has_schedule or earlier.problem.keys() & {"now", "replanned"}):
        raise Conflict(f"The job has no schedule: its status is {earlier.schedule.status}.")
    problem = base.decoded() if base else given["problem"]
    if request.patch:
        problem = _patched(problem, given["patch"], settings)
    faults, replan, instance = Faults(), None, None
    with faults.under("/problem"):
        limits.check_counts(problem, settings)
    faults.raise_any()
    with faults.under(""):
        replan = derive(problem, earlier, request)
        with faults.under("/problem"):
            document, instance = admit_problem(replan.problem, settings)
    with faults.under("/options"):
        wanted = _with_warm_start(given.get("options"), replan.warm_start if replan else None)
        options = admit_options(wanted, "solve", instance, settings)
    if request.webhook_url is not None:
        with faults.under("/webhook_url"):
            check_url(request.webhook_url, settings)
    faults.raise_any()
    assert replan is not None and instance is not None
    own = parse(Options, given.get("options") or {})
    warnings = [*replan.warnings, *filter(None, [one_worker_warning(instance, own)])]
    is_new = base is None or bool(request.patch)
    return Submission(
        "solve",
        options,
        document=document._replace(warnings=warnings),
        parent_id=parent.job.id,
        name=request.name,
        priority=request.priority,
        webhook_url=request.webhook_url,
        original=document._replace(packed=Packed.of(problem), warnings=[]) if is_new else None,
    )


def _patched(problem: Any, patch: Any, settings: Settings) -> Any:
    try:
        text = Packed.of(apply_patch(problem, patch)).text()
        if len(text) > settings.max_body_bytes:
            raise InvalidInput.at("", "makes the problem larger than this service takes")
        return decode(text, settings)
    except RecursionError:
        raise InvalidInput.at("/patch", "nests the problem too deeply") from None
    except InvalidInput as error:
        raise error.under("/patch") from None


def _with_warm_start(options: object, warm_start: object) -> object:
    if not isinstance(options, dict | None):
        return options
    if options and options.get("warm_start") is not None:
        raise InvalidInput.at("/warm_start", "is the earlier schedule in a re-plan; remove it")
    return (options or {}) | {"warm_start": warm_start}


def _plan(found: Solved) -> Plan:
    return Plan(found.problem.decoded(), Schedule.model_validate_json(found.schedule.text()))


def comparison(caller: Caller, job_id: str, earlier_id: str | None) -> Packed:
    """A `Comparison`."""
    later = solved(caller, job_id)
    if (earlier_id := earlier_id or later.job.parent_id) is None:
        raise InvalidInput.at("query.with", "is required, as this job re-plans no other; add it")
    earlier = solved(caller, earlier_id)
    return run_isolated(caller, _compare, earlier, later)


def _compare(earlier: Solved, later: Solved) -> Packed:
    return Packed.of_text(compare(_plan(earlier), _plan(later)).model_dump_json())
