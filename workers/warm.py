"""The fork server imports this, so that each solver process starts with the engine loaded."""

import gc

import workers.solving  # noqa: F401
from solver.kernels.warm import warm_up

warm_up(wait=False)
gc.freeze()
