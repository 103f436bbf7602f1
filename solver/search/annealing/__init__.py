"""Simulated annealing (Kirkpatrick, Gelatt and Vecchi 1983) on activity lists."""
