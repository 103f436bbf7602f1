"""The manual's commands work, and its links lead somewhere."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.cases import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    return "\n".join(block for block in found if not block.startswith("make "))


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ("README.md", '"makespan":8'),
        ("docs/quickstart.md", '"makespan":13'),
        ("docs/api.md", '"makespan":5'),
        ("docs/files.md", '"revision":1'),
    ],
)
def test_the_commands_of_a_page_run(page, expected, service, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    (tmp_path / "tasks.csv").symlink_to(ROOT / "examples" / "files" / "tasks.csv")
    script = blocks(page, "sh").replace(":8000", f":{service.port}")
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    options = {"cwd": tmp_path, "env": os.environ | {"PATH": path}, "check": True, "text": True}
    output = subprocess.run(["bash", "-ec", script], stdout=subprocess.PIPE, **options).stdout
    assert expected in output
    assert '"detail"' not in output
    subprocess.run([sys.executable, "-c", blocks(page, "python")], **options)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        file = page.parent / target if target else page
        assert file.exists(), target
        assert not anchor or anchor in anchors(file), f"{target}#{anchor}"
