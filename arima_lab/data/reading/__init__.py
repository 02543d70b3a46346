"""Reading a series from a file as people save and download it. Begin with `reader`."""

from arima_lab.data.reading.reader import list_series, read_regressors, read_series

__all__ = ["list_series", "read_regressors", "read_series"]
