"""Files: text input, and the results of a run."""

from corroshell.formats.gauges.reading import read_gauge_sheet
from corroshell.formats.hdf5 import read_result
from corroshell.formats.result import Result

__all__ = ["Result", "read_gauge_sheet", "read_result"]
