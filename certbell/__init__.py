"""Proofs, in exact arithmetic, of whether a quantum state violates a Bell inequality."""
