"""Says why a problem has no schedule, in the statements that the user made."""
