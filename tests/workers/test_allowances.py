"""How long a solver may take beyond its limit."""

import json
import threading
from types import SimpleNamespace

import pytest

from app.operations import jobs
from app.service import Caller
from app.storage import leases
from tests.services import migrated_service
from workers import attempt
from workers.ledger import Ledger
from workers.messages import Crashed


class SilentSolver:
    """A second passes each time that it is asked."""

    seconds = 0

    def post(self, message):
        pass

    kill = staticmethod(lambda: None)
    megabytes = staticmethod(lambda: 0)

    def receive(self, timeout):
        self.seconds += 1
        return Crashed("was never given up", "") if self.seconds > 1000 else None


@pytest.mark.parametrize(("orders", "seconds"), [(1, 12), (200, 21)])
def test_the_tasks_that_routings_make_earn_time(tmp_path, monkeypatch, orders, seconds):
    problem = {
        "routings": [{"id": "r", "steps": [{"id": n, "duration": 1} for n in range(100)]}],
        "orders": [{"id": f"o{n}", "routing": "r"} for n in range(orders)],
    }
    body, solver = json.dumps({"problem": problem, "kind": "windows"}).encode(), SilentSolver()
    monkeypatch.setattr(attempt, "time", SimpleNamespace(monotonic=lambda: solver.seconds))
    with migrated_service(tmp_path, "embedded") as service:
        caller, stopping = Caller(service, "a"), threading.Event()
        jobs.submit(caller, lambda: jobs.admit(caller, body), None)
        with service.database.writing() as connection:
            lease = leases.claim(connection, 600)
        attempt.Attempt(service.settings, Ledger(service, lease, stopping), solver, stopping).run()
    assert solver.seconds == seconds
