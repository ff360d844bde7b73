"""Linear algebra for nonnegative matrices. Nothing here knows about chains."""
