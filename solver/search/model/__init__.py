"""An instance as the arrays that all searchers share."""
