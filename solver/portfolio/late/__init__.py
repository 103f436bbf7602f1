"""Starts tasks as late as they can, where that costs no objective value."""
