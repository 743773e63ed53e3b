"""The NPA hierarchy: its levels, its moment matrix and the symmetries of that, and the rounding of its dual."""
