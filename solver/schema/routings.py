"""The steps by which a product is made, so that an order is one line."""

from pydantic import Field

from solver.schema.constraints import Link
from solver.schema.fields import Id, Labelled
from solver.schema.tasks import Task


class Step(Task):
    """Its `predecessors` name steps; without that key it follows the step before it.

    Its `family` is by default the routing's id.
    """

    link: Link | None = None
    """Holds for the links from its predecessors."""


class Routing(Labelled):
    """What an order with this `routing` has to do."""

    id: Id
    steps: list[Step] = Field(min_length=1)
