"""Kernels check no index, and in plain Python -1 wraps. So these tests compile them with checks."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.solver.audit.test_proofs import HARD_SEEDS

pytestmark = pytest.mark.long
HERE = Path(__file__).parent
STRAY_READ = """
import numpy as np
from solver.search.dispatch.construction import raise_to_predecessors
from solver.search.samples import sample_core

raise_to_predecessors(sample_core(0)[0].tables, np.array([-1, 0]), np.zeros(2, np.int64))
"""


def with_checks(*arguments):
    return subprocess.run(
        [sys.executable, *arguments],
        env=os.environ | {"GANTTRY_TEST_BOUNDS": "1", "GANTTRY_TEST_PROBLEMS": "0"},
        cwd=HERE.parents[2],
        capture_output=True,
        text=True,
    )


def test_a_negative_index_is_caught():
    assert "IndexError" in with_checks("-c", STRAY_READ).stderr


def test_no_kernel_leaves_its_arrays():
    files = [
        str(HERE / f"test_{name}.py")
        for name in ("exhaustive", "team", "tabu", "lines", "blocking", "packing")
    ]
    audit = HERE.parent / "audit" / "test_proofs.py"
    files += [f"{audit}::test_no_claim_contradicts_a_valid_schedule[{n}]" for n in HARD_SEEDS]
    done = with_checks("-m", "pytest", "-x", "-q", "-p", "no:cacheprovider", *files)
    assert done.returncode == 0, done.stdout[-4000:]
