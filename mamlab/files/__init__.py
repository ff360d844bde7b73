"""Reading matrices as people write them."""

from mamlab.files.text import parse_matrix, parse_number, split_cells

__all__ = ["parse_matrix", "parse_number", "split_cells"]
