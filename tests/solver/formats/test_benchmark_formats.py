import pytest

from tests.files import faults, read, said, sample


def test_jobs_become_orders_of_chained_tasks():
    assert read("2 2\n0 3 1 4 0 1 -1 -1\n1 2 -1 -1\n").document == {
        "resources": [{"id": "M0"}, {"id": "M1"}],
        "orders": [{"id": "J1"}, {"id": "J2"}],
        "tasks": [
            {"id": "J1-1", "order": "J1", "duration": 3, "requires": ["M0"]},
            {
                "id": "J1-2",
                "order": "J1",
                "duration": 4,
                "requires": ["M1"],
                "predecessors": ["J1-1"],
            },
            {
                "id": "J1-3",
                "order": "J1",
                "duration": 1,
                "requires": ["M0"],
                "predecessors": ["J1-2"],
            },
            {"id": "J2-1", "order": "J2", "duration": 2, "requires": ["M1"]},
        ],
    }


def test_a_title_above_a_job_shop_is_reported():
    found = read("instance tiny\n+++++\n1 1\n0 3\n")
    assert found.document["tasks"][0]["duration"] == 3
    assert "instance tiny" in said(found)


def test_a_job_shop_cut_between_two_pairs_is_noticed():
    assert "cut short" in faults("2 2\n0 3 1 4\n1 2", "jobshop")["line 3"]
    assert "cut short" in said(read("2 2\n0 3 1 4\n1 2\n", "jobshop"))


def test_flexible_operations_get_a_mode_for_each_machine():
    assert read(sample("flexible.fjs")).document["tasks"][0]["modes"] == [
        {"id": "M1", "duration": 3, "requires": ["M1"]},
        {"id": "M2", "duration": 5, "requires": ["M2"]},
    ]


@pytest.mark.parametrize("name", ["project.sm", "patterson.rcp"])
def test_a_project_has_demands_and_predecessors(name):
    document = read(sample(name)).document
    assert document["resources"][0] == {"id": "R1", "capacity": 4}
    assert document["tasks"][3] == {
        "id": "4",
        "duration": 4,
        "requires": [{"resource": "R1", "amount": 1}, {"resource": "R2", "amount": 2}],
        "predecessors": ["2"],
    }


def test_the_head_of_a_psplib_file_is_kept_and_its_release_binds():
    document = read(sample("project.sm").replace(b"3      0  ", b"3      5  ")).document
    assert (document["metadata"]["horizon"], document["metadata"]["due_date"]) == ("9", 7)
    assert {task["release"] for task in document["tasks"]} == {5}


def test_modes_draw_on_stocks():
    document = read(sample("multimode.mm"), "mmlib").document
    assert document["resources"][1] == {"id": "N1", "kind": "non_renewable", "initial": 10}
    assert document["tasks"][1]["modes"][1] == {
        "id": "2",
        "duration": 5,
        "requires": [{"resource": "R1", "amount": 1}],
        "consumes": [{"resource": "N1", "amount": 2}],
    }


def test_time_lags_run_from_start_to_start():
    document = read(sample("time-lags.sch")).document
    link = {"before": "3", "after": "1", "type": "start_to_start", "min_lag": -5}
    assert link in document["precedences"]
    assert document["tasks"][0] == {"id": "0", "duration": 0, "fixed_start": 0}


@pytest.mark.parametrize(
    ("text", "format", "place", "words"),
    [
        ("1 2\n2 3\n", "jobshop", "line 2", "between 0 and 1"),
        ("1 2\n0 -3\n", "jobshop", "line 2", "a duration is -3"),
        ("1 2\n0 3.5\n", "jobshop", "line 2", "whole number"),
        ("1 2\n0 3\n1 4\n", "jobshop", "line 3", "comes after"),
        ("1 999999999\n0 3\n", "jobshop", "line 1", "number of machines"),
        ("1 2\n1 1 0 3\n", "fjsplib", "line 2", "between 1 and 2"),
        ("1 2\n1 1 1 3 7\n", "fjsplib", "line 2", "left over"),
        ("2 0\n1 1 2\n1 1 1\n", "patterson", "line 3", "cycle"),
        ("0 0 0 0\n0 2 1 1 [0 0]\n", "rcpsp_max", "line 2", "one mode"),
    ],
)
def test_a_fault_names_its_line(text, format, place, words):
    assert words in faults(text, format)[place]


def test_doubly_constrained_resources_are_refused():
    assert "doubly" in faults(sample("project.sm").replace(b"0   D", b"1   D"))["line 8"]
