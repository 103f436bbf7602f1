"""The OpenAPI document tells the truth."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.services import TINY, solve

SCHEMATHESIS = Path(sys.executable).with_name("schemathesis")
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)
# Real ids lead past the 404s, and must not be deleted on the way.
CONFIGURATION = """
[[operations]]
exclude-method = "DELETE"
parameters = {{ "path.job_id" = "{id}", "path.problem_id" = "{problem_id}" }}
"""


@pytest.mark.usefixtures("http")
def test_generated_requests_meet_no_500_and_no_reply_outside_the_schema(stack, tmp_path):
    job = solve(stack.http, TINY)
    (tmp_path / "schemathesis.toml").write_text(CONFIGURATION.format(**job))
    command = [SCHEMATHESIS, "run", f"{stack.url}/openapi.json", "--checks", CHECKS]
    command += ["--seed", "1", "--max-examples", "8", "--phases", "examples,fuzzing"]
    command += ["--suppress-health-check", "all", "--generation-database", "none"]
    run = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=900)
    assert run.returncode == 0, run.stdout + run.stderr
    assert not stack.events("request.crashed")


def test_every_reference_leads_somewhere(make_api):
    reply = make_api().get("/openapi.json")
    named = set(re.findall(r'"#/components/schemas/([^"]+)"', reply.text))
    assert {"Problem", "Options", "Schedule", "ErrorReply"} <= named
    assert named == reply.json()["components"]["schemas"].keys()


def test_bounds_are_stated_in_json_schemas_words(make_api):
    reply = make_api().get("/openapi.json")
    assert not re.search(r'"(ge|gt|le|lt)":', reply.text)
    threads = reply.json()["components"]["schemas"]["Options"]["properties"]["threads"]
    assert threads["anyOf"][0] == {"type": "integer", "minimum": 1, "maximum": 256}


def test_docs_page_loads_nothing_from_elsewhere(make_api):
    api = make_api()
    links = re.findall(r'(?:src|href)="([^"]+)"', api.get("/docs").text)
    assert links
    assert all(link.startswith("/") and api.get(link).status_code == 200 for link in links)


def test_the_api_loads_no_engine():
    code = "import sys, app.server; print({'numba', 'ortools'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
