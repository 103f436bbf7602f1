"""The documents that the client takes and returns, under a name that no project has taken."""

from ganttry._shared.models import *  # noqa: F403
from ganttry._shared.models import __all__ as __all__
