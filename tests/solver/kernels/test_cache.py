"""A cold, a read-only and a broken kernel cache, each as a fresh process finds it."""

import os
import shutil
import subprocess
import sys

import psutil
import pytest

from solver.kernels.cache import PARTS, cache_folder, marker_of
from tests.cases import ROOT

SOLVE = """
import solver
from benchmarks.generate import job_shop

schedule = solver.solve(job_shop(6, 6, 1), {"max_solutions": 2, "time_limit": 100})
print(schedule.status, *schedule.warnings)
"""
FOLDER = "from solver.kernels.cache import cache_folder; print(cache_folder('search').name)"


def run(code, cache, source=ROOT, **variables):
    environment = os.environ | {"GANTTRY_CACHE_DIR": str(cache), "PYTHONPATH": str(source)}
    environment |= variables
    done = subprocess.run(
        [sys.executable, "-c", code], env=environment, cwd=source, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done


@pytest.fixture
def copy(tmp_path):
    """Of the sources, with new times."""
    for package in ("solver", "benchmarks"):
        skipped = shutil.ignore_patterns("__pycache__", "results")
        shutil.copytree(
            ROOT / package, tmp_path / "copy" / package, ignore=skipped, copy_function=shutil.copy
        )
    return tmp_path / "copy"


@pytest.fixture
def cold(tmp_path):
    yield tmp_path / "cache"
    for file in (tmp_path / "cache").glob("*/*.pid"):
        if psutil.pid_exists(pid := int(file.read_text())):
            psutil.Process(pid).kill()


def test_the_key_is_the_content_of_the_sources(copy, cold):
    assert run(FOLDER, cold, copy).stdout.strip() == cache_folder("search").name
    with (copy / "solver" / "search" / "model" / "calendars.py").open("a") as source:
        source.write("# changed\n")
    assert run(FOLDER, cold, copy).stdout.strip() != cache_folder("search").name


def test_the_key_is_also_what_numba_compiles_for(cold):
    """Or else a cache for the host would pass as complete, and be written to though read-only."""
    targets = [
        {},
        {"NUMBA_CPU_NAME": "generic"},
        {"NUMBA_CPU_FEATURES": ""},
        {"NUMBA_ENABLE_AVX": "0"},
    ]
    assert len({run(FOLDER, cold, **target).stdout for target in targets}) == len(targets)


def test_generic_kernels_serve_another_processor(cold):
    elsewhere = "from llvmlite import binding; binding.get_host_cpu_name = lambda: 'other'\n"
    here, there = (
        run(code, cold, NUMBA_CPU_NAME="generic") for code in (FOLDER, elsewhere + FOLDER)
    )
    assert here.stdout == there.stdout


def test_an_unwritable_cache_is_named_in_a_warning(tmp_path):
    assert "Set GANTTRY_CACHE_DIR" in run(FOLDER, os.devnull, TMPDIR=str(tmp_path)).stderr


def test_a_cold_cache_gives_a_schedule_and_a_warning(cold):
    shown = run(SOLVE, cold).stdout
    assert shown.startswith("feasible") and "without its compiled kernels" in shown


def test_a_complete_cache_is_used_without_any_write(copy, tmp_path):
    """Root may write anywhere, so the process itself refuses every write to the cache."""
    cache = tmp_path / "complete"
    for folder in {marker_of(part).parent for part in PARTS}:
        shutil.copytree(folder, cache / folder.name)
    refusing = f"""
import os, sys

def refuse(event, arguments):
    writes = event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)
    if (writes or event == "os.mkdir") and str(arguments[0]).startswith({str(cache)!r}):
        print("refused", arguments[0])
        raise PermissionError(arguments[0])

sys.addaudithook(refuse)
from solver.kernels.warm import warm_up
warm_up()
"""
    assert run(refusing + SOLVE, cache, copy).stdout == "feasible\n"


def test_a_failed_compile_is_logged_and_named_in_results(copy, cold):
    for package in ("search", "search/tabu"):
        with (copy / "solver" / package / "__init__.py").open("a") as source:
            source.write("\n\ndef warm_up():\n    raise RuntimeError('no compiler')\n")
    waiting = """
import threading
from solver.kernels import warm

warm.compile_in_background()
for thread in threading.enumerate()[1:]:
    thread.join()
"""
    done = run(waiting + SOLVE, cold, copy)
    assert "Compiling solver.search ended" in done.stderr and "no compiler" in done.stderr
    assert done.stdout.startswith("feasible") and "Compiling them has failed" in done.stdout
