"""Ceilings on input. Anything larger is refused before the work that it would cause."""

TEXT_BYTES = 2**26
ARRAY_ENTRIES = 2**26  # of an array that is read whole; a .npy stack is mapped and may be larger
TABLE_CELLS = 2**21  # of a table of typed numbers, or of an inequality
NESTING = 40  # of brackets
CELL_CHARACTERS = 2_500
EXPRESSION_CHARACTERS = 10**6
EXPONENT = 400  # reaches every double
NUMBER_BITS = 8_192  # of a numerator or denominator, and of the common denominator of a state or inequality
PARTIES = 16
SETTINGS = 1_000  # of one party
OUTCOMES = 1_000  # of one setting
KET_SIZE = 2**14
PARTY_DIMENSION = 1_024  # the effects of CHSH then fill the 256 MiB that a certificate may have
MATRIX_SIZE = 2_500
DENSE_SIZE = 128  # a matrix with more entries than a dense one of this size is stored as kets
