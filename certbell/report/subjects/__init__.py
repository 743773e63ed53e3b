"""What a theorem is about, in words: a class for each kind of set of states. Nothing here imports numpy."""
