"""The CP-SAT encoding of an instance, whole or in part."""
