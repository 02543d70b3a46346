"""An index that pandas left as text or numbers, read as the same column of a file would be."""

from contextlib import suppress

import numpy as np
import pandas as pd

from arima_lab.data.reading.dates import decoded, with_dates
from arima_lab.data.reading.labels import parse_label, runs_backwards
from arima_lab.data.reading.options import Reading
from arima_lab.data.reading.timeline import dated_series
from arima_lab.data.reading.times import names_dates
from arima_lab.errors import InputError

__all__ = ["with_dates_read"]


def with_dates_read(y: pd.Series) -> pd.Series:
    """`y` with dates for labels such as "12/01/2020", 202012 or 2020.917. Other labels stay as they are."""
    index = y.index
    if isinstance(index, pd.PeriodIndex | pd.DatetimeIndex) or index.empty:
        return y
    if index.dtype.kind in "iu" and not index.hasnans and index[0] < 10_000:  # years, or a count
        return y
    if (standard := _standard_dates(index)) is not None:
        return y.set_axis(standard)
    if index.inferred_type == "floating" and (index == index.to_numpy().round()).all():
        y = y.set_axis(index := index.astype("int64"))
    if not (labels := _labels(index)):
        _refuse_newest_first(index)
        return y
    try:
        if unread := [label for label in labels if not parse_label(label)]:
            raise InputError(f"{unread[0][:40]!r} is not a date like the others.")
        dated, kind = with_dates(y.to_numpy(), labels, np.arange(len(y)) + 1, Reading())
        read, _ = dated_series(dated, kind, Reading())
    except InputError as error:
        raise InputError(
            "The dates in the index cannot be used as they are. Convert them with pd.to_datetime, or read "
            "the file with al.read_series, which says: " + error.message
        ) from None
    return read.rename(y.name).rename_axis(index.name)


def _refuse_newest_first(index: pd.Index) -> None:
    if index.inferred_type == "string" and runs_backwards(list(map(str, index[:2000])), margin=0.6):
        raise InputError(
            f"The index seems to be newest first, but labels such as {str(index[0])[:40]!r} cannot be read "
            "as dates. Convert them with pd.to_datetime and its format=, or use y.reset_index(drop=True) if "
            "the values are already oldest first."
        )


def _standard_dates(index: pd.Index) -> pd.Index | None:
    """Dates that pandas cannot mistake: Python's own, and those written as ISO 8601 has them."""
    with suppress(ValueError):
        if index.inferred_type in ("date", "datetime"):
            return pd.DatetimeIndex(index)
        if index.inferred_type != "string":
            return None
        if index.str.fullmatch(r"\d{4}-?Q[1-4]").all():
            return pd.PeriodIndex(index, freq="Q")
        if index.str.fullmatch(r"\d{4}-\d\d").all():
            months = pd.PeriodIndex(index, freq="M")
            return None if (np.abs(np.diff(months.asi8)) == 13).all() else months  # 2001-02, 2002-03: years
        if index.str.match(r"\d{4}-\d\d-\d\d").all():
            dates = pd.to_datetime(index, format="ISO8601")
            return dates if isinstance(dates, pd.DatetimeIndex) else None
    return None


def _labels(index: pd.Index) -> list[str]:
    """The labels as a file would write them, if most of them are dates."""
    named = names_dates(str(index.name))
    sample = [str(label).strip() for label in index[:400]]  # enough days to see a year end
    written = index.dtype.kind not in "iuf" and 2 * sum(bool(parse_label(s)) for s in sample) > len(sample)
    if not written and not decoded(sample, named):
        return []
    cells = [str(label).strip() for label in index]
    if written:
        return cells
    coded = decoded(cells, named)
    return [coded[cell] for cell in cells] if coded else []
