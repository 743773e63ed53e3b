"""The untrusted part of certbell: floating-point searches whose results are rounded into proofs."""
