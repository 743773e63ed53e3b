"""The `certbell` command: thin over the public functions."""
