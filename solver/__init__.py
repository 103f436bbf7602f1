"""Ganttry's engine, usable as a library. OR-Tools and Numba load only once a search needs them."""
