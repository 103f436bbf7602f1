"""Depth-first branch and bound, as the user directs it."""
