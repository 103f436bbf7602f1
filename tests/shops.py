"""Seeded problems that are too hard to prove at once."""

from benchmarks.generate import job_shop


def no_wait_shop(jobs, machines, seed=1):
    """No task may wait for the next of its job."""
    problem = job_shop(jobs, machines, seed)
    problem["precedences"] = [
        {"before": before, "after": task["id"], "max_lag": 0}
        for task in problem["tasks"]
        for before in task.pop("predecessors", [])
    ]
    return problem
