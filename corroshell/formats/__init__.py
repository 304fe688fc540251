"""Files: text input, and the results of a run."""

from corroshell.formats.hdf5 import read_result
from corroshell.formats.result import Result

__all__ = ["Result", "read_result"]
