"""What all Numba-compiled code shares."""
