"""Records a release's public surface: `python tests/compatibility/record.py COMMIT`."""

import json
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

HERE = Path(__file__).resolve().parent


def record(commit):
    with tempfile.TemporaryDirectory() as export:
        archive = subprocess.check_output(["git", "archive", commit], cwd=HERE.parents[1])
        subprocess.run(["tar", "-xC", export], input=archive, check=True)
        version = tomllib.loads(Path(export, "pyproject.toml").read_text())["project"]["version"]
        # Without `site`, an editable install cannot lend the export a module that it lacks.
        libraries = [entry for entry in sys.path if not Path(entry, "pyproject.toml").exists()]
        environment = {"PYTHONPATH": os.pathsep.join([export, *libraries])}
        command = [sys.executable, "-S", HERE / "surface.py"]
        surface = json.loads(subprocess.check_output(command, cwd=export, env=environment))
    file = HERE / "releases" / f"{version}.json"
    with file.open("x") as new:
        new.write(_text(surface, depth=2) + "\n")
    return file


def _text(tree, depth):
    """A line for each route, model, command, setting and name."""
    if not depth:
        return json.dumps(tree, separators=(",", ":"))
    lines = (f"{json.dumps(key)}: {_text(inner, depth - 1)}" for key, inner in tree.items())
    return "{\n" + ",\n".join(lines) + "\n}"


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    print(record(sys.argv[1]))
