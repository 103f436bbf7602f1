"""Turns `now` and `actuals` into the state that the future starts from."""
