"""A user's program beside an `app` or a `solver` of its own. Tests copy it into such a project.

Its arguments are the service's URL, when the project's modules are imported, and their names.
"""

import importlib
import json
import pickle
import sys

url, moment, *own = sys.argv[1:]
if moment == "before":
    for name in own:
        importlib.import_module(name)

import ganttry  # noqa: E402
from ganttry.models import Job, Options, Problem, Schedule  # noqa: E402

problem = Problem(tasks=[{"id": "a", "duration": 2}])
with ganttry.Client(url) as client:
    job = client.wait(client.submit(client.upload(problem), Options(time_limit=100)))
    schedule = client.schedule(job)
    try:
        client.submit({"tasks": [{"id": "a", "duration": -1}]})
    except ganttry.InvalidRequest as error:
        faults = [fault.path for fault in error.faults]
assert isinstance(job, Job) and isinstance(schedule, Schedule)
assert pickle.loads(pickle.dumps(schedule)) == schedule

if moment == "after":
    assert not [name for name in sys.modules if name.partition(".")[0] in own]
for name in own:
    assert importlib.import_module(name).OWN
homes = [kind.__module__ for kind in (ganttry.Client, Job, Schedule)]
print(json.dumps({"makespan": schedule.makespan, "faults": faults, "homes": homes}))
