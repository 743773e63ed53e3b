"""Searches for a source behind local noise and lossy detectors. `checker/channels.py` has the lemma."""
