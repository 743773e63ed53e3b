"""Files and objects that hold a laboratory's counts, of tomography or of a Bell test."""
