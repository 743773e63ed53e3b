"""From the counts of tomography to proofs about their confidence region."""
