"""The work lists as a document."""

from typing import Any

from app.exports.stints import Stint
from app.exports.view import View
from solver.memory import paused_collector
from solver.schema.work_lists import WorkLists


def work_lists_of(view: View) -> WorkLists:
    with paused_collector():
        resources = [
            {"id": name, "shifts": view.shifts(name), "entries": [_entry(view, s) for s in stints]}
            for name, stints in view.work_lists.items()
        ]
        return WorkLists.model_validate({"resources": resources})


def _entry(view: View, stint: Stint) -> dict[str, Any]:
    setup, stays = stint.setup, stint.stays_until
    return {
        "task": stint.task.id,
        "start": stint.start,
        "end": stint.end,
        "segments": stint.segments,
        "amount": stint.amount,
        "due": view.due(stint.task),
        "family": view.family(stint.task),
        "note": stint.note or None,
        "setup": setup and (setup.segments or [(setup.start, setup.end)]),
        "sets_up": stint.machine,
        "stays_until": stays if stays and stays > stint.end else None,
    }
