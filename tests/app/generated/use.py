"""A user's program on the client from openapi-python-client. Its argument is the service's URL."""

import io
import json
import sys
from pathlib import Path

from generated import Client, models
from generated.api.jobs import create_job, follow_job, get_job
from generated.api.problems import create_problem, get_problem, get_template, replace_problem
from generated.api.re_planning import compare_jobs, replan_job
from generated.api.results import export_schedule, get_analysis, get_schedule, get_usage
from generated.types import File

client = Client(sys.argv[1], raise_on_unexpected_status=True, httpx_args={"trust_env": False})

for name, problem in json.loads(Path("problems.json").read_text()).items():
    assert models.Problem.from_dict(problem).to_dict() == problem, name

template = get_template.sync(client=client).payload.read()
stored = create_problem.sync_detailed(client=client, body=File(io.BytesIO(template)))
assert stored.headers["Location"] == f"/v1/problems/{stored.parsed.id}"
assert get_problem.sync(stored.parsed.id, client=client).name == "Two-shift shop"
form = models.ReplaceProblemFilesBody(File(io.BytesIO(template), "plan.xlsx"))
tag = stored.headers["ETag"]
assert replace_problem.sync(stored.parsed.id, client=client, body=form, if_match=tag).revision == 2
assert replace_problem.sync(stored.parsed.id, client=client, body=form, if_match=tag).status == 412

problem = models.Problem(
    time=models.TimeAxis(origin="2027-01-04T08:00"),
    resources=[models.Renewable(id="press")],
    tasks=[
        models.Task(id="a", duration=5, requires=["press"]),
        models.Task(id="b", duration=3, optional=True),
    ],
)
assert create_problem.sync(client=client, body=problem).task_count == 2
job = create_job.sync(client=client, body=models.JobRequest(problem=problem))
assert job.warnings == []
assert get_job.sync(job.id, client=client, wait=100).state == "succeeded"
assert follow_job.sync_detailed(job.id, client=client).content.startswith(b"event: end")
done, left_out = get_schedule.sync(job.id, client=client).tasks
assert done.segments == [[0, 5]] and isinstance(left_out, models.AbsentTask)
assert isinstance(get_usage.sync(job.id, client=client), models.UsageReport)
assert isinstance(get_analysis.sync(job.id, client=client), models.Analysis)

marks = {"csv": b"Task,", "xlsx": b"PK", "ics": b"BEGIN:VCALENDAR", "svg": b"<svg"}
for kind in models.ExportScheduleFormat:
    file = export_schedule.sync(job.id, client=client, format_=kind, resource="press")
    assert marks[kind] in file.payload.read(200), kind

again = replan_job.sync(job.id, client=client, body=models.ReplanRequest(now=1))
assert get_job.sync(again.id, client=client, wait=100).parent_id == job.id
assert isinstance(compare_jobs.sync(again.id, client=client), models.Comparison)

refused = create_job.sync(client=client, body=models.JobRequest())
assert refused.status == 422 and refused.errors
