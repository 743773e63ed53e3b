"""Checked theorems in words, documents and pictures."""
