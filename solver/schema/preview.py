"""How a spreadsheet was understood."""

from typing import Literal

from solver.schema.schedule import Output

Basis = Literal["title", "words", "cells", "setting"]


class ColumnReading(Output):
    """One column. The setting `columns` corrects those of the tasks."""

    sheet: str | None
    """Null in a CSV file."""
    holds: str
    """What the rows of that sheet are, such as `tasks`."""
    column: str
    """Its letters."""
    title: str
    field: str | None
    """Null where it is not used."""
    basis: Basis | None
    """`words` and `cells` are guesses, from a part of the title and from what the column holds."""
    unit: str | None
    """Of its bare numbers."""
    examples: list[str]
