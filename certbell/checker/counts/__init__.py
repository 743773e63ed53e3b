"""What counts prove: the likelihood region, for tomography and for Bell tests."""
