"""The terms of the `identity` rule, a file each. None is negative on the measurements of the case."""
