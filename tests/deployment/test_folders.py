"""The commands on a machine that lacks a folder. Root may write anywhere, so a file stands in."""

import json
import os
import shutil
import subprocess
import sys
from contextlib import closing

import psutil
import pytest

from benchmarks.stack import PATIENCE, Stack, until
from tests.services import TINY
from workers import heartbeat

WITHOUT_TEMPORARY_FOLDER = f"import tempfile; tempfile.tempdir = {os.devnull!r}"
WORKER, SERVE = ["worker", "--heartbeat", "heartbeat"], ["serve", "--port", "0"]


def refusal(folder, arguments, first="", **variables):
    (folder / "tiny.json").write_text(json.dumps(TINY))
    done = subprocess.run(
        [sys.executable, "-c", f"{first}\nfrom ganttry.cli import main; main()", *arguments],
        env=os.environ | variables,
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=PATIENCE,
    )
    assert done.returncode in (1, 2)
    assert "Traceback" not in done.stderr and "database" not in done.stderr
    return done.stderr


@pytest.mark.parametrize("command", [WORKER, SERVE], ids=" ".join)
def test_no_temporary_folder(tmp_path, command):
    assert "TMPDIR" in refusal(tmp_path, command, WITHOUT_TEMPORARY_FOLDER)
    assert heartbeat.fault_in(tmp_path / "heartbeat")


def test_a_temporary_folder_whose_path_is_too_long_for_a_socket(tmp_path):
    (folder := tmp_path / ("long" * 30)).mkdir()
    assert "short path" in refusal(tmp_path, WORKER, TMPDIR=str(folder))


@pytest.mark.parametrize("command", [WORKER, SERVE, ["solve", "tiny.json"]], ids=" ".join)
def test_no_folder_for_the_kernels(tmp_path, command):
    said = refusal(tmp_path, command, WITHOUT_TEMPORARY_FOLDER, GANTTRY_CACHE_DIR=os.devnull)
    assert "kernel cache" in said and "GANTTRY_CACHE_DIR" in said


def test_no_compiler(tmp_path):
    said = refusal(tmp_path, ["windows", "tiny.json"], NUMBA_DISABLE_JIT="1")
    assert "NUMBA_DISABLE_JIT; unset it" in said


def test_no_data_folder(tmp_path):
    assert "--data-dir" in refusal(tmp_path, ["migrate"], GANTTRY_DATA_DIR=f"{os.devnull}/data")


def test_a_worker_that_loses_its_temporary_folder_is_not_well(tmp_path_factory, monkeypatch):
    folder, temporary = tmp_path_factory.mktemp("lost"), tmp_path_factory.mktemp("t")
    monkeypatch.setenv("TMPDIR", str(temporary))
    with closing(Stack(folder)) as stack:
        stack.start_worker("--heartbeat", str(file := folder / "heartbeat"))
        until(lambda: heartbeat.fault_in(file) is None)
        (solver,) = stack.events("solver.ready")
        shutil.rmtree(temporary)
        psutil.Process(solver["pid"]).kill()
        until(lambda: "Cannot start a solver" in (heartbeat.fault_in(file) or ""))
