"""The problems with known answers that many tests share."""

import json
from pathlib import Path

ROOT = Path(__file__).parent.parent


def _load(folder):
    return {path.stem: json.loads(path.read_text()) for path in sorted(folder.glob("*.json"))}


TEXTBOOK = _load(ROOT / "examples" / "textbook")
EDGES = _load(ROOT / "tests" / "solver" / "edges")
DATES = _load(ROOT / "tests" / "solver" / "dates")
FLOOR = _load(ROOT / "tests" / "solver" / "floor")
ANSWERS = _load(ROOT / "tests" / "solver" / "answers")
STATE = _load(ROOT / "tests" / "solver" / "state")
RECIPES = _load(ROOT / "examples" / "recipes")
