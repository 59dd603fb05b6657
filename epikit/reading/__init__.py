"""Case tables from the user's own files. docs/reading.md is the manual.

Start at reader.py. A file passes through these in turn:

    files       a path, an upload or an archive → a header and cells
    layout      which columns hold dates, places and counts
    rows        the rows that the user asks for, added up by date
    counts      new or cumulative counts → the case table, with notes on what is odd in it
    line_lists  a row for each patient → counts by date

dates, numbers and names each read one kind of cell, and options holds the arguments.
"""

from epikit.reading.options import CHECK, ROLES
from epikit.reading.reader import Outline, outline, read_cases

__all__ = ["CHECK", "ROLES", "Outline", "outline", "read_cases"]
