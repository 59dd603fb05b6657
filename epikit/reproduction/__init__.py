"""The reproduction number R(t), read from counts with no model.

cori.py has the method and the serial interval. daily_counts.py prepares the counts for it.
"""

from epikit.reproduction.cori import estimate_R, serial_interval

__all__ = ["estimate_R", "serial_interval"]
