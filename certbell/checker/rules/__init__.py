"""The rules, a file each. `goal.py` says what the number that an upper-bound rule returns means."""
