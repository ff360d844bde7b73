"""Reading and writing matrices and chains."""

from mamlab.files.document import dumps
from mamlab.files.export import matrix_to_latex, to_csv, to_latex
from mamlab.files.options import Ambiguous
from mamlab.files.storage import load, loads, matrix_from, read_matrix, save
from mamlab.files.text import parse_matrix, parse_number, split_cells

__all__ = [
    "Ambiguous",
    "dumps",
    "load",
    "loads",
    "matrix_from",
    "matrix_to_latex",
    "parse_matrix",
    "parse_number",
    "read_matrix",
    "save",
    "split_cells",
    "to_csv",
    "to_latex",
]
