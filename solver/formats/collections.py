"""Picks one instance from a file that holds several, as OR-Library's and Taillard's do."""

import re

from solver.errors import InvalidInput, listed, suggestion
from solver.formats.source import Source

INSTANCE_TITLE = re.compile(r"^[ \t]*instance[ \t]+(\S+)[ \t]*$", re.IGNORECASE | re.MULTILINE)
TAILLARD_TITLE = re.compile(
    r"^[ \t]*(?:nb|number) of jobs, *(?:nb|number) of machines.*seed.*$",
    re.IGNORECASE | re.MULTILINE,
)
_MOST_NAMES = 100


def chosen_text(source: Source) -> str:
    """With empty lines in place of what comes before, so that the lines keep their numbers."""
    text, wanted = source.text, source.settings.get("instance", "").strip().lower()
    titles = list(INSTANCE_TITLE.finditer(text)) or list(TAILLARD_TITLE.finditer(text))
    names = [title[1].lower() if title.groups() else str(n) for n, title in enumerate(titles, 1)]
    if wanted and wanted not in names:
        hint = f"; it has {listed(names, _MOST_NAMES)}" if names else "; leave the setting out"
        message = f"the file has no instance {wanted[:40]!r}{suggestion(wanted, names) or hint}"
        raise InvalidInput.at("setting instance", message)
    if len(titles) < 2:
        return text
    if not wanted:
        raise InvalidInput.at(
            "",
            f"the file holds {len(names)} instances: {listed(names, _MOST_NAMES)}; "
            f"pick one with the setting `instance={names[0]}`",
        )
    starts, number = [*(title.start() for title in titles), len(text)], names.index(wanted)
    return "\n" * text.count("\n", 0, starts[number]) + text[starts[number] : starts[number + 1]]
