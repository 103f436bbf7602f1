"""Finds the resources that no schedule can overdraw, so that the search can leave them out."""

import numpy as np

from solver.kernels.jit import Bools, Floats, Ints, Records
from solver.search.model.records import NONE, expanded, sizes_of
from solver.search.model.tables import AT_END, AT_RELEASE


def binding_profiles(
    variants: Records,
    holds: Records,
    pieces: Records,
    resources: Records,
    steps: Records,
    for_setups: Floats,
) -> Bools:
    """By resource: whether the tasks can ever take more of it than it has at its lowest.

    Setups can take so much of each at once.
    """
    if not len(resources):
        return np.zeros(0, bool)
    owners, rows = expanded(variants, "pieces")
    profiles, amounts = pieces["profile"][rows], np.maximum(pieces["amount"][rows], 0)
    # The tasks of one machine never run at once, so only the largest of them counts.
    lanes = variants["task"] + len(resources)
    holding = np.flatnonzero(sizes_of(variants, "holds"))
    fullest = holds[variants["holds"][holding]]
    first = resources[fullest["resource"]]
    fills = (fullest["amount"] * 2 > first["capacity"]) & (first["is_supplied"] == 0)
    fills &= first["gives_back"] == 0
    fills &= _is_held_throughout(variants, pieces, fullest["resource"], holding)
    lanes[holding[fills]] = fullest["resource"][fills]
    lasts = (resources["is_supplied"][profiles] == 1) | (lanes[owners] == profiles)
    lasts |= pieces["until"][rows] == AT_RELEASE
    lane = np.where(lasts, variants["task"][owners] + len(resources), lanes[owners])
    keys, places = np.unique(lane * len(resources) + profiles, return_inverse=True)
    largest = np.zeros(len(keys))
    np.maximum.at(largest, places, amounts)
    demand = np.bincount(keys % len(resources), largest, len(resources)) + for_setups
    lowest = np.minimum.reduceat(steps["free"], resources["steps"])
    binds: Bools = (demand > lowest) | (demand > 2**52) | (resources["is_sequenced"] == 1)
    binds &= resources["peak_of"] == NONE
    return binds


def _is_held_throughout(variants: Records, pieces: Records, machines: Ints, holding: Ints) -> Bools:
    """For each of the variants `holding`: whether it has one piece of its machine, start to end."""
    owners, rows = expanded(variants[holding], "pieces")
    own = pieces[rows]
    whole = (own["profile"] == machines[owners]) & (own["since"] == 0) & (own["until"] >= AT_END)
    return np.bincount(owners[whole], minlength=len(holding)) > 0
