"""A Lagrangian relaxation of the capacities (Luh and Hoitomt 1993), which outlines a schedule."""
