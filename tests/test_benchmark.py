import subprocess
import sys

import pytest

from tests.cases import ROOT


@pytest.mark.parametrize(("best_known", "fails"), [(5, False), (4, True)])
def test_the_benchmark_fails_where_a_bound_passes_the_best_known_value(tmp_path, best_known, fails):
    (tmp_path / "tiny").mkdir()
    (tmp_path / "tiny" / "one.json").write_text('{"tasks": [{"id": "a", "duration": 5}]}')
    (tmp_path / "best-known.csv").write_text(
        f"family,file,best_known\ntiny,one.json,{best_known}\n"
    )
    command = [sys.executable, "-m", "benchmarks.compare", tmp_path, "--solvers", "ganttry"]
    done = subprocess.run([*command, "--only", "tiny"], cwd=ROOT, capture_output=True, text=True)
    assert (bool(done.returncode), "the bound 5 passes" in done.stderr) == (fails, fails)
