"""cachenet's results as pandas tables: `cachenet.load("study.h5").runs`."""

from ._files import ResultsError
from ._study import Study, load
from ._text import write_csv

__all__ = ["ResultsError", "Study", "load", "write_csv"]
