"""Clients that the real generators make from the OpenAPI document."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cases import RECIPES, ROOT, TEXTBOOK

# It needs an older httpx than the service does, and so an environment of its own.
GENERATOR = Path(sys.prefix, "generator", "bin")
NODE_TOOLS = ROOT / "node_modules" / ".bin"
PROBLEMS = RECIPES | {name: case["problem"] for name, case in TEXTBOOK.items()}
TYPESCRIPT = """
import type { components, operations } from "./api";
type Schemas = components["schemas"];
type Creation = operations["create_job"];

const request: Creation["requestBody"]["content"]["application/json"] = REQUEST;
const problems: Record<string, Schemas["Problem"]> = PROBLEMS;
const replan: Schemas["ReplanRequest"] = { now: 3, options: { time_limit: 5 } };
// @ts-expect-error
const nameless: Schemas["Task"] = { duration: 1 };

const place = (reply: Creation["responses"][202]): string => reply.headers.Location;
const tag = (reply: operations["get_problem"]["responses"][200]): string => reply.headers.ETag;
const ends = (schedule: Schemas["Schedule"]): number[] =>
  schedule.tasks.flatMap((task) => (task.present ? [task.end] : []));
"""


def run(folder, *command, **options):
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture
def document(make_api, tmp_path):
    file = tmp_path / "openapi.json"
    file.write_bytes(make_api().get("/openapi.json").content)
    return file


@pytest.mark.skipif(not GENERATOR.exists(), reason="needs `make .venv/generator/stamp`")
def test_openapi_python_client(service, document, tmp_path):
    command = [GENERATOR / "openapi-python-client", "generate", "--path", document]
    command += ["--meta", "none", "--output-path", "generated", "--fail-on-warning"]
    run(tmp_path, *command, env=os.environ | {"PATH": str(GENERATOR)})
    (tmp_path / "problems.json").write_text(json.dumps(PROBLEMS))
    shutil.copy(Path(__file__).parent / "generated" / "use.py", tmp_path)
    run(tmp_path, GENERATOR / "python", "use.py", service.url)


@pytest.mark.skipif(not NODE_TOOLS.exists(), reason="needs `npm install`")
def test_openapi_typescript(document, tmp_path):
    run(tmp_path, NODE_TOOLS / "openapi-typescript", document, "--output", "api.ts")
    request = re.search(r"/v1/jobs -d '(.*?)'", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    program = TYPESCRIPT.replace("REQUEST", request).replace("PROBLEMS", json.dumps(PROBLEMS))
    (tmp_path / "use.ts").write_text(program)
    run(tmp_path, NODE_TOOLS / "tsc", "--strict", "--noEmit", "--lib", "es2022", "use.ts")
