"""The trusted part of certbell: it reads a certificate and either proves its theorems or rejects it.

Start at `theorem.py`. Nothing here imports the rest of certbell, and every decision is made in
exact integer or rational arithmetic.
"""
