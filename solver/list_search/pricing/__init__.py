"""Search for large shops that is led by what time costs on each resource.

`Planner` settles roughly when each order is made. `Sweeper` then anneals the list, and judges a
move by its effect nearby and the prices of what it passes on.
"""
