import random

import pytest

from solver.errors import InvalidInput
from solver.formats import TooLarge, decode_json, read_document, read_instance
from tests.files import SAMPLES, faults, read, said, sample

FORMATS = {
    "presses.json": "json",
    "jobshop.jsp": "jobshop",
    "flexible.fjs": "fjsplib",
    "project.sm": "psplib",
    "multimode.mm": "psplib",
    "patterson.rcp": "patterson",
    "time-lags.sch": "rcpsp_max",
    "tasks.csv": "csv",
    "office.xml": "msproject",
    "shop.xlsx": "xlsx",
    "week.xlsx": "xlsx",
}
TEXTS = [name for name, kind in FORMATS.items() if kind != "xlsx"]
SAVED = {
    "mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without mark": lambda text: text.encode("utf-16-be"),
    "code page": lambda text: text.encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no last newline": lambda text: text.rstrip().encode(),
    "empty lines": lambda text: ("\n" + text.replace("\n", "\n\n")).encode(),
}


def test_every_sample_is_listed():
    assert {path.name for path in SAMPLES.iterdir()} == set(FORMATS)


@pytest.mark.parametrize("name", FORMATS)
def test_content_alone_tells_the_format(name):
    found = read(sample(name))
    assert found.format == FORMATS[name]
    assert found.document == read(sample(name), filename=name).document


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("name", TEXTS)
def test_the_way_of_saving_changes_nothing(name, form):
    assert read(SAVED[form](sample(name).decode())).document == read(sample(name)).document


@pytest.mark.parametrize("name", [name for name in TEXTS if name != "office.xml"])
def test_comment_lines_change_nothing(name):
    first, _, rest = sample(name).decode().partition("\n")
    assert read(f"# a note\n{first}\n# 1 2 3\n{rest}").document == read(sample(name)).document


@pytest.mark.parametrize("name", [name for name in TEXTS if name != "tasks.csv"])
@pytest.mark.parametrize("is_named", [True, False])
def test_a_truncated_file_gives_its_last_line(name, is_named):
    cut = sample(name)[: len(sample(name)) * 9 // 10 - 25 * name.endswith("m")].rstrip()
    found = faults(cut, filename=name if is_named else None)
    [line] = found
    last = cut.count(b"\n") + 1
    assert line in (f"line {last}", f"line {last - 1}")
    assert "cut short" in found[line]


@pytest.mark.parametrize("name", TEXTS)
def test_damage_gives_faults_and_no_crash(name):
    chance, refused = random.Random(name), 0
    for _ in range(60):
        data = bytearray(sample(name))
        at = chance.randrange(len(data))
        data[at : at + chance.randrange(9)] = chance.choice(
            [b"", b"-1", b"\n", b"\xff", b"9" * 40, b'"', b",", b"1e999", b"<", b" 0 "]
        )
        try:
            read_instance(bytes(data))
        except InvalidInput as error:
            refused += bool(error.faults)
    assert refused > 10


def test_a_file_that_fits_two_formats_asks_for_one():
    both = "1 3\n1 2 1 1 2 2\n"
    assert "jobshop or fjsplib" in faults(both)["format"]
    assert len(read(both, "jobshop").document["tasks"]) == 3
    assert len(read(both, "fjsplib").document["tasks"]) == 1


def test_unknown_content_format_and_setting_are_named():
    assert "`format`" in faults("Dear planner,\nhello")["line 1"]
    assert "did you mean 'jobshop'" in faults("1 1\n0 1", "job-shop")["format"]
    assert "did you mean 'timezone'" in faults("1 1\n0 1", time_zone="UTC")["settings"]
    assert "setting timezone: has no effect" in said(read("1 1\n0 1", timezone="UTC"))


def test_a_code_page_is_assumed_only_where_it_is_likely():
    western, cyrillic = "id,duration\nTür,1\n", "id,duration\nшлюз,1\n".encode("cp1251")
    assert "Windows-1252" in said(read(western.encode("cp1252")))
    assert "`encoding`" in faults(cyrillic)["line 2"]
    assert read(cyrillic, encoding="windows-1251").document["tasks"][0]["id"] == "шлюз"
    assert "`encoding`" in faults(western.encode() + b"x\xff,2\n")["line 3"]
    assert "unknown" in faults(western, encoding="zlib")["setting encoding"]


def test_a_file_above_the_limit_is_too_large():
    with pytest.raises(TooLarge):
        read_document(sample("presses.json"), max_bytes=100)


@pytest.mark.parametrize(
    ("text", "place", "words"),
    [
        ('{"a": [{"b": 1, "b": 2}]}', "/a/0/b", "more than once"),
        ('{"a": NaN}', "/a", "finite"),
        ('{"a": [1e999]}', "/a/0", "finite"),
        ('{"a": "\\ud800"}', "/a", "surrogate"),
        ('{"\\udc00": 1}', "", "surrogate"),
        ("[" * 65 + "]" * 65, "", "nested"),
        ("[" * 100_000, "", "nested"),
        ("1" * 5000, "", "digits"),
        ('{\n"a": 1\n"b": 2}', "line 3", "column 1"),
        ("", "line 1", "nothing"),
    ],
    ids=range(10),
)
def test_json_that_would_lose_or_break_something_is_refused(text, place, words):
    with pytest.raises(InvalidInput) as caught:
        decode_json(text.encode())
    [fault] = caught.value.faults
    assert fault.path == place
    assert words in fault.message


def test_what_looks_odd_inside_json_strings_is_kept():
    text = rb'/* a */ {"a": ["[[[\"{{\\", "// #", "\ud83d\ude00"]} // b'
    assert decode_json(text, max_depth=2) == {"a": ['[[["{{\\', "// #", "\U0001f600"]}


def test_a_case_is_read_as_its_problem():
    found = read('{"about": "", "problem": {"tasks": [{"id": 1, "duration": 2}]}, "expect": {}}')
    assert found.document == {"tasks": [{"id": 1, "duration": 2}]}
    assert "`problem`" in said(found)
