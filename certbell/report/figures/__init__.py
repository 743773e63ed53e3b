"""One kind of picture a file. Each must read in greyscale, so colour never carries a meaning alone."""
