"""The HTTP service and its storage. It never loads OR-Tools or Numba."""
