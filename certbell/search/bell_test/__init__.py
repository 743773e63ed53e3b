"""Proofs of a Bell test's p-value: the no-signalling fit to its counts, and the local model nearest to that."""
