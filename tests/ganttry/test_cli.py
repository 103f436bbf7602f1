import json
import os
import pty
import signal
import subprocess
import sys

import pytest
from click.testing import CliRunner
from openpyxl import load_workbook

from benchmarks.factory import factory
from ganttry.cli import main
from tests.files import SAMPLES

PRESSES = SAMPLES / "presses.json"
PATIENT = ("--threads", "1", "--time-limit", "120")
COMMAND = (sys.executable, "-m", "ganttry", "solve")
TOO_LATE = "id,duration,after,deadline\na,3,,\nb,3,a,5\n"


def run(*arguments, stdin=None):
    return CliRunner().invoke(main, list(map(str, arguments)), stdin, catch_exceptions=False)


@pytest.mark.parametrize(
    ("name", "makespan"),
    [("presses.json", 7), ("patterson.rcp", 12), ("multimode.mm", 5), ("time-lags.sch", 7)],
)
def test_json_prints_the_schedule_alone(name, makespan):
    result = run("solve", SAMPLES / name, "--json", *PATIENT)
    schedule = json.loads(result.stdout)
    assert (result.exit_code, schedule["status"], schedule["makespan"]) == (0, "optimal", makespan)


def test_the_table_has_dates_and_warnings_go_to_standard_error():
    result = run("solve", SAMPLES / "tasks.csv", "--set", "timezone=Europe/Berlin", "-v", *PATIENT)
    assert "Dig the trench" in result.stdout
    assert "Mon 2027-04-05 07:00  Mon 2027-04-05 13:00  6h" in result.stdout
    assert "Warning" not in result.stdout
    assert "origin = 2027-04-05" in result.stderr
    assert "Better schedules" in result.stderr


def test_a_preview_shows_each_column_also_of_a_file_that_is_refused():
    table = "Task,Slog,Needs\na,3,\nb,2,a\n"
    refused = run("preview", "-", stdin=table)
    assert (refused.exit_code, refused.stdout.count("(not used)")) == (2, 2)
    lines = run("preview", "-", "--set", "columns=Slog=duration", stdin=table).stdout.splitlines()
    assert lines[3].split() == ["C", "Needs", "predecessors", "its", "cells", "a"]
    assert lines[4] == "Read as csv: 2 tasks, 1 link, 0 orders, 0 resources."


def test_progress_is_shown_by_solve_and_preview():
    table = "ID,Duration (h),Machine,% done\na,2,Saw,100\nb,4,Saw,50\nc,1,Saw,\n"
    now = "Now is Mon 2027-03-01 08:00: 1 done, 1 under way."
    preview = run("preview", "-", "--now", "2027-03-01 08:00", stdin=table).stdout.splitlines()
    assert preview[-2:] == ["Read as csv: 3 tasks, 0 links, 0 orders, 1 resource.", now]
    solved = run("solve", "-", "--now", "2027-03-01 08:00", *PATIENT, stdin=table).stdout
    assert [" ".join(line.split()) for line in solved.splitlines()[1:4]] == [
        "a Saw done",
        "b Mon 2027-03-01 06:00 Mon 2027-03-01 10:00 4h Saw under way",
        "c Mon 2027-03-01 10:00 Mon 2027-03-01 11:00 1h Saw",
    ]
    assert now in solved
    windows = run("windows", "-", "--now", "2027-03-01 08:00", stdin=table).stdout
    assert [line[:1] for line in windows.splitlines()[1:3]] == ["c", ""]


def test_users_text_is_neither_markup_nor_escapes():
    problem = {"tasks": [{"id": "[bold]\x1b]0;x\x07\n", "duration": 1}]}
    result = run("solve", "-", *PATIENT, stdin=json.dumps(problem))
    assert "[bold]\\x1b]0;x\\x07\\n" in result.stdout


def test_an_infeasible_problem_exits_1_and_names_the_cells(tmp_path):
    result = run("solve", "-", "-o", tmp_path / "plan.csv", *PATIENT, stdin=TOO_LATE)
    assert result.exit_code == 1
    assert "row 3, column D (deadline)" in result.stdout
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["missing.json"], "cannot read missing.json"),
        ([SAMPLES], "cannot read"),
        ([PRESSES, "--format", "jobshop"], "line 1"),
        ([PRESSES, "--time-limit", "nan"], "--time-limit: "),
        ([PRESSES, "--threads", "0"], "--threads: must be at least 1"),
        ([PRESSES, "--set", "timezone"], "KEY=VALUE"),
        ([PRESSES, "--options", PRESSES], "presses.json: /tasks: unknown key"),
        ([PRESSES, "-o", "plan.pdf"], "must end in"),
        ([PRESSES, "-o", "nowhere/plan.csv"], "folder that exists"),
        ([PRESSES, "-o", PRESSES], "overwrite the input"),
        ([PRESSES, "-o", "plan.ics"], "--resource"),
        ([PRESSES, "-o", "plan.ics", "--resource", "smal"], "did you mean 'small'"),
        ([PRESSES, "-o", "plan.ics", "--resource", "small"], "real dates"),
    ],
)
def test_bad_input_exits_2(arguments, words):
    result = run("solve", *arguments)
    assert (result.exit_code, result.stdout) == (2, "")
    assert words in result.stderr


def test_flags_overrule_the_options_file():
    options = '{"threads": 0, "time_limit": 0}'
    assert run("solve", PRESSES, "--options", "-", stdin=options).exit_code == 2
    assert run("solve", PRESSES, "--options", "-", *PATIENT, stdin=options).exit_code == 0


def test_the_template_is_solved_into_files(tmp_path):
    plan, book, result = (tmp_path / name for name in ("plan.xlsx", "out.xlsx", "out.json"))
    assert run("template", plan).exit_code == 0
    assert run("template", plan).exit_code == 2
    first = '{"max_solutions": 1}'
    solved = run("solve", plan, "-o", book, "-o", result, "--options", "-", *PATIENT, stdin=first)
    assert solved.exit_code == 0
    assert len(json.loads(result.read_text())["tasks"]) == 16
    assert any("A.10" in row for row in load_workbook(book).worksheets[0].values)


def test_windows():
    chain = "id,duration,after\na,3,\nb,2,a\n"
    result = run("windows", "-", "--json", "--max-makespan", 6, *PATIENT[2:], stdin=chain)
    tasks = json.loads(result.stdout)["tasks"]
    assert [(task["earliest_start"], task["latest_start"]) for task in tasks] == [(0, 1), (3, 4)]
    result = run("windows", "-", "--max-makespan", 4, *PATIENT[2:], stdin=chain)
    assert result.exit_code == 1
    assert "No schedule ends by 4" in result.stdout


def test_help_loads_no_solver():
    script = "import sys; from ganttry.cli import main; main(['-h'], standalone_mode=False)"
    script += "; assert not {'numba', 'ortools', 'openpyxl', 'sqlalchemy'} & set(sys.modules)"
    assert b"solve" in subprocess.check_output([sys.executable, "-c", script])


def test_a_closed_pipe_gives_no_traceback():
    reading, writing = os.pipe()
    os.close(reading)
    result = subprocess.run([*COMMAND, PRESSES, *PATIENT], stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (result.returncode, result.stderr) == (0, b"")


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_best(tmp_path):
    problem = tmp_path / "hard.json"
    problem.write_text(json.dumps(factory(20, 1)))
    screen, terminal = pty.openpty()
    with subprocess.Popen(
        [*COMMAND, problem, "--json", "--threads", "1", "--time-limit", "600"],
        stdout=subprocess.PIPE,
        stderr=terminal,
        env=os.environ | {"TERM": "xterm", "COLUMNS": "120"},
    ) as process:
        os.close(terminal)
        shown = b""
        while b"best" not in shown:
            shown += os.read(screen, 4096)
        process.send_signal(signal.SIGINT)
        schedule = json.loads(process.communicate(timeout=120)[0])
    os.close(screen)
    assert (process.returncode, schedule["status"]) == (0, "feasible")


def test_the_analysis_says_why_an_order_is_late():
    tasks = [{"id": name, "order": name, "duration": 3, "requires": ["press"]} for name in "AB"]
    orders = [{"id": "A", "deadline": 3}, {"id": "B", "due": 4}]
    problem = json.dumps({"resources": [{"id": "press"}], "orders": orders, "tasks": tasks})
    assert "for press, behind A" in run("solve", "-", "--analysis", *PATIENT, stdin=problem).stdout
    found = json.loads(run("solve", "-", "--analysis", "--json", *PATIENT, stdin=problem).stdout)
    assert found["bottlenecks"][0]["ticks"] == 3
