"""Today's code keeps the public surface of every release. `record.py` adds one to `releases`."""

import copy
import json
from pathlib import Path
from typing import Annotated, Literal

import click
import pytest
from pydantic import Field, create_model

from solver.schema.fields import Input
from solver.schema.schedule import SPARSE, Output
from tests.compatibility.breaks import between, breaks
from tests.compatibility.surface import command, model, python_object, surface

RELEASES = sorted((Path(__file__).parent / "releases").glob("*.json"))


@pytest.fixture(scope="module")
def today():
    return surface()


@pytest.mark.parametrize("release", RELEASES, ids=lambda file: file.stem)
def test_programs_for_a_release_keep_working(release, today):
    found = breaks(json.loads(release.read_text()), today)
    assert not found, "\n".join(found)


@pytest.mark.parametrize(
    "place",
    [
        "routes > POST /v1/jobs/{job_id}/replan",
        "routes > GET /v1/jobs/{job_id} > query.wait",
        "documents > Task > duration",
        "documents > Job > parent_id",
        "commands > ganttry keys create",
        "commands > ganttry solve > -o",
        "settings > GANTTRY_MAX_TASKS",
        "python > app.models.Job > has_ended",
        "python > ganttry.Client > replan > frozen_until",
        "python > solver.solve > selector",
    ],
)
def test_a_removal_is_noticed(place, today):
    section, *steps, last = place.split(" > ")
    parts = (lessened := copy.deepcopy(today))[section]
    for step in steps:
        parts = parts[step]["parts"]
    del parts[last]
    assert f"{place}: is gone" in breaks(json.loads(RELEASES[0].read_text()), lessened)


def test_a_document_under_a_new_name_must_keep_its_fields(today):
    lessened = copy.deepcopy(today)
    del lessened["documents"]["UploadedProblem"]["parts"]["revision"]
    place = "routes > POST /v1/problems > 201 > application/json > SavedProblem > revision"
    assert f"{place}: is gone" in breaks(json.loads(RELEASES[0].read_text()), lessened)


def request(**fields):
    return model(create_model("Request", __base__=Input, **fields))


def reply(**fields):
    return model(create_model("Reply", __base__=Output, **fields))


def flag(*names, **settings):
    return command(click.Command("run", params=[click.Option(names, **settings)]))


@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        (request(a=int), request(a=(int | str, 1), b=(int, 0)), None),
        (request(a=Literal["x"]), request(a=Literal["x", "y"]), None),
        (request(a=int), request(a=int, b=int), "b: is new, and required"),
        (request(a=(int, 1)), request(a=(int, 2)), "default was 1, and is 2"),
        (request(a=(int | None, None)), request(a=int | None), "is now required"),
        (request(a=list[int | str]), request(a=list[int]), "string: is gone"),
        (request(a=Literal["x", "y"]), request(a=Literal["x"]), "the values were"),
        (request(a=(int, Field(le=9))), request(a=(int, Field(le=8))), "maximum was 9"),
        (reply(a=int), reply(a=int, b=(int, 0)), None),
        (reply(a=int), reply(a=int | None), "may now be null"),
        (reply(a=Literal["x"]), reply(a=Literal["x", "y"]), "the values were"),
        (reply(a=int | None), reply(a=Annotated[int | None, SPARSE]), "is now sparse"),
        (flag("--seed", default=0), flag("--seed", "-s", default=0), None),
        (flag("--seed", default=0), flag("--seed", default=1), "default was 0"),
        (flag("--seed"), flag("--seed", required=True), "is now required"),
        (flag("--all", is_flag=True), flag("--all", type=bool, default=False), "flag was True"),
        (python_object(lambda a, *, b=1: 0), python_object(lambda a, b=1, c=2: 0), None),
        (python_object(lambda a, b=1: 0), python_object(lambda a, c=2, b=1: 0), "position was 1"),
        (python_object(lambda a=None: 0), python_object(lambda a=0: 0), "default was 'None'"),
        (python_object(lambda a: 0), python_object(lambda a, *, b: 0), "is new, and required"),
    ],
)
def test_additions_pass_and_other_changes_do_not(old, new, expected):
    found = "\n".join(between(old, new, "it"))
    assert expected in found if expected else not found
