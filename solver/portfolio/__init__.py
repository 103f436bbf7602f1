"""Runs the searchers side by side, around one incumbent and one bound."""
