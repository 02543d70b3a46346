"""Layouts and calendars that are easy to misread. The files in cases/ are made up."""

from io import StringIO
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import arima_lab as al
from arima_lab.model.calendar import future_index

CASES = Path(__file__).parent / "cases"


def months(start, count):
    return list(pd.period_range(start, periods=count, freq="M"))


def forecast(y, horizon):
    return al.select(y).forecast(horizon)["forecast"]


def test_headings_in_comments_name_the_columns_under_them():
    path = CASES / "comment_header.txt"
    names = ["monthly level", "de-trend ified", "#days", "st.dev of days", "unc. of mon mean"]
    assert al.list_series(path) == names
    y = al.read_series(path, "level")
    assert list(y.index) == months("2011-01", 36)
    assert y.tolist() == np.loadtxt(path)[:, 3].tolist()


@pytest.mark.parametrize(
    ("name", "expected"), [("yyyymm.csv", [218, 223, 234]), ("us_dates_newest_first.csv", [317, 319, 321])]
)
def test_an_index_that_pandas_left_unread(name, expected):
    ahead = forecast(pd.read_csv(CASES / name, index_col=0).sales, 3)
    assert list(ahead.index) == months("2021-01", 3)
    assert ahead.round().tolist() == expected


def test_the_day_in_progress_is_left_out_with_a_note():
    y = al.read_series(CASES / "live_row_newest_first.csv")
    assert (y.name, len(y), y.iloc[0], y.iloc[-1]) == ("close", 30, 100.1, 158.2)
    assert any("'10:15'" in note for note in y.attrs["reading"])
    np.testing.assert_allclose(forecast(y, 2), [160, 162], atol=1)


@pytest.mark.parametrize("separator", ", ")
@pytest.mark.parametrize("place", [1, 4])
def test_the_day_in_progress_changes_nothing_but_its_note(place, separator):
    lines = ["date,close", "2022-03-01,5.5", "2022-03-02,6.5", "2022-03-03,7.5", "", "Source: none"]
    without = al.read_series("\n".join(lines).replace(",", separator))
    lines.insert(place, "10:15,8.5")
    y = al.read_series("\n".join(lines).replace(",", separator))
    assert (y.name, y.tolist()) == ("close", [5.5, 6.5, 7.5])
    assert [note for note in y.attrs["reading"] if "10:15" not in note] == without.attrs["reading"]


def test_a_dash_is_nil_in_a_genesis_table_whose_years_run_across():
    y = al.read_series("GENESIS-Tabelle: 1\n;2001;2002;2003\nZuzüge;5;-;7\n")
    assert y.to_dict() == {2001: 5, 2002: 0, 2003: 7}


def test_a_numbered_footnote_under_very_few_years_is_no_year():
    y = al.read_series("Year,Q1,Q2,Q3,Q4\n2001,5,6,7,8\n1,Revised\n")
    assert y.to_dict() == dict(zip(pd.period_range("2001Q1", "2001Q4", freq="Q"), [5, 6, 7, 8], strict=True))
    assert al.read_series("Year,y\n2001,5\n2002,6\n1,Revised\n").to_dict() == {2001: 5, 2002: 6}


def test_a_day_of_the_year_takes_its_hour_from_another_column():
    hours = pd.date_range("2020-12-28", periods=200, freq="h")
    y = al.read_series("date,hour,y" + "".join(f"\n{t:%Y-%j,%H},{i}.5" for i, t in enumerate(hours)))
    assert y.to_dict() == {t: i + 0.5 for i, t in enumerate(hours)}


def test_a_column_that_begins_late_has_its_heading():
    rows = [f"{1700 + i},1.5,{'2.5' if i > 250 else ''}" for i in range(300)]
    assert al.list_series("\n".join([",,late", "year,early,", *rows])) == ["early", "late"]


def test_trading_days_with_one_sunday():
    y = al.read_series(CASES / "trading_one_sunday.csv")
    fit = al.fit(y, "(0,1,0)")
    assert len(fit.y) == fit.y.count() == 261 and al.period_of(y) == 1
    assert fit.forecast(1).index[0] == pd.Timestamp("2022-01-03")


def test_opening_hours():
    y = al.read_series(CASES / "opening_hours.csv")
    ahead = forecast(y, 8)
    assert al.period_of(y) == 8
    assert list(ahead.index) == list(pd.date_range("2022-03-29 09:00", periods=8, freq="h"))
    np.testing.assert_allclose(ahead, [5, 12, 25, 60, 55, 25, 15, 8], atol=2.5)


def test_a_clock_change_gives_a_caution_whose_remedy_follows_the_local_clock():
    y = pd.read_csv(CASES / "dst_local_time.csv", index_col=0, parse_dates=True).load.tz_convert(
        "Europe/London"
    )
    spec = al.Spec(seasonal=(0, 1, 1, al.period_of(y)))
    with pytest.warns(UserWarning, match=r"clocks change on 2021-03-28.*tz_localize\(None\)"):
        ahead = al.fit(y, spec).forecast(24)
    assert list(ahead.index) == list(pd.date_range("2021-03-28", periods=24, freq="h", tz="Europe/London"))
    ahead = al.fit(y.tz_localize(None), spec).forecast(24)["forecast"]
    np.testing.assert_allclose(ahead, abs(ahead.index.hour - 12), atol=0.2)


def test_transactions_are_summed_or_averaged_by_period():
    path = CASES / "transactions.csv"
    y = al.read_series(path, "Sales", frequency="monthly", duplicates="sum")
    assert list(y.index) == months("2021-01", 36)
    assert y.tolist() == pd.read_csv(CASES / "transactions.expected.csv").Sales.tolist()
    assert al.list_series(path)[:4] == ["Sales", "Quantity", "Pens | Sales", "Pens | Quantity"]
    orders = pd.read_csv(path, index_col="Order Date", parse_dates=True)
    weeks = orders[orders.Category == "Pens"].Quantity.resample("W-MON", closed="left", label="left")
    for how in "sum", "mean":  # a week without orders has a total of zero, and no average
        y = al.read_series(path, ["Pens", "Quantity"], frequency="weekly", duplicates=how)
        assert list(y.index) == list(weeks.agg(how).index)
        np.testing.assert_allclose(y, weeks.agg(how))


@pytest.mark.parametrize("seed", range(8))
def test_any_table_of_transactions_gives_the_totals_that_pandas_does(seed):
    rng = np.random.default_rng(seed)
    n = rng.choice([60, 300, 1500])
    minutes = rng.integers(0, 500, n) * 1440 + rng.integers(0, 1440, n) * (seed % 2)
    orders = pd.DataFrame(
        {
            "when": pd.Timestamp("2021-01-01") + pd.to_timedelta(minutes, unit="min"),
            "region": rng.choice(["North", "South", "East"], n),
            "amount": rng.integers(1, 90, n),
            "item": [f"item {k}" for k in rng.integers(0, 40, n)],
            "count": rng.integers(1, 5, n),
        }
    )
    orders = orders.sort_values("when") if seed % 4 < 2 else orders
    text = orders.drop(columns=["region", "item"] if seed > 5 else []).to_csv(index=False)
    y = al.read_series(text, "amount", frequency="monthly", duplicates="sum")
    assert y.to_dict() == orders.resample("MS", on="when").amount.sum().to_period().to_dict()


def test_transactions_are_dated_by_the_first_of_two_dates():
    ordered = pd.date_range("2021-01-01", "2021-03-31").repeat(3)
    sent = ordered + pd.to_timedelta(np.tile([1, 3, 6], 90), unit="D")
    text = pd.DataFrame({"order date": ordered, "ship date": sent, "sales": 1.5}).to_csv(index=False)
    assert al.read_series(text, frequency="monthly", duplicates="sum").tolist() == [139.5, 126, 139.5]
    assert len(al.read_series(text, time="ship date", frequency="monthly", duplicates="sum")) == 4


def test_a_sum_of_daily_values_has_a_gap_for_an_absent_month_and_warns_of_half_a_month():
    days = pd.date_range("2021-01-01", "2021-04-10")
    y = al.read_series(pd.Series(2.5, days[days.month != 2]).to_csv(), frequency="monthly", duplicates="sum")
    np.testing.assert_array_equal(y, [77.5, np.nan, 77.5, 25])
    assert [note[:14] for note in y.attrs["reading"] if "incomplete" in note] == ["The last month"]


def test_the_groups_of_a_long_table_are_added_up_only_on_request():
    text = "year,shop,sales\n" + "".join(f"{2000 + t},{shop},{t + 10}\n" for shop in "AB" for t in (1, 2, 3))
    assert al.list_series(text) == ["A", "B"]
    assert al.read_series(text, "sales", duplicates="sum").tolist() == [22, 24, 26]


def test_year_with_day_of_year():
    y = al.read_series(CASES / "year_doy.csv")
    assert list(y.index) == list(pd.date_range("2021-01-01", periods=1095))
    assert y.tolist() == pd.read_csv(CASES / "year_doy.csv").TEMP.tolist()


@pytest.mark.parametrize(
    ("heading", "style"),
    [
        ("year,day of year,y", "%Y,%j"),
        ("yday,Year,y", "%j,%Y"),
        ("year,day,y", "%Y,%j"),
        ("", "%Y,%j"),
        ("date,y", "%Y-%j"),
    ],
)
def test_other_ways_to_write_the_day_of_the_year(heading, style):
    days = pd.date_range("2020-12-01", periods=70)
    y = al.read_series(heading + "".join(f"\n{day:{style}},{i}.5" for i, day in enumerate(days)))
    assert y.to_dict() == {day: i + 0.5 for i, day in enumerate(days)}


R_WRAPPED = """> sales
        Jan    Feb    Mar    Apr    May    Jun    Jul    Aug
2001
2002 1003.5 1004.5     NA 1006.5 1007.5 1008.5 1009.5 1010.5
        Sep    Oct    Nov    Dec
2001               1001.5 1002.5
2002 1011.5
"""


@pytest.mark.parametrize(
    ("source", "index", "values"),
    [
        (
            CASES / "r_print_partial_years.txt",
            pd.period_range("2001Q2", periods=13, freq="Q"),
            [11, 14, 12, 10, 13, 16, 13, 12, 14, 18, 15, 13, 16],
        ),
        (CASES / "r_print_annual.txt", range(2001, 2013), [31, 35, 33, 38, 41, 40, 44, 43, 47, 52, 50, 55]),
        ("     Mar Apr May\n1949 132 129 121\n", months("1949-03", 3), [132, 129, 121]),
        (R_WRAPPED, months("2001-11", 11), [np.nan if i == 4 else 1001.5 + i for i in range(11)]),
        (
            "#>      Qtr1 Qtr2 Qtr3 Qtr4\n#> 2001                   5\n#> 2002    6\n",
            pd.period_range("2001Q4", "2002Q1", freq="Q"),
            [5, 6],
        ),
        (
            "Time Series:\nStart = c(2001, 12) \nEnd = c(2002, 2) \nFrequency = 12 \n[1] 5 6 7\n",
            months("2001-12", 3),
            [5, 6, 7],
        ),
        (
            "Time Series:\nStart = c(1, 1) \nEnd = c(1, 4) \nFrequency = 7 \n[1] 5 6 7\n[4] 8\n",
            range(4),
            [5, 6, 7, 8],
        ),
        ("## [1]  5.5   NA -7.0\n## [4]  8.0\n", range(4), [5.5, np.nan, -7, 8]),
    ],
    ids=range(8),
)
def test_what_r_prints(source, index, values):
    y = al.read_series(source)
    assert list(y.index) == list(index)
    np.testing.assert_array_equal(y, values)


def test_a_table_lined_up_with_spaces_may_have_blanks_and_headings_of_several_words():
    index = pd.period_range("2020-01", periods=6, freq="M", name="month")
    table = pd.DataFrame({"total sales": np.arange(6) + 100.5, "unit price": np.arange(6) + 1.25}, index)
    table.iloc[2, 0] = table.iloc[4, 1] = np.nan
    for text in (
        table.to_string(na_rep=""),
        "A report for 2020\n\n" + table.to_string(na_rep="") + "\nSource: none",
    ):
        assert al.list_series(text) == list(table)
        for name in table:
            pd.testing.assert_series_equal(al.read_series(text, name), table[name].rename_axis(None))


def test_years_that_are_numbered_keep_their_months():
    path = CASES / "year_number_month.csv"
    table = pd.read_csv(path)
    apart = "Year,Month,Sales\n" + "".join(f"{m.replace('-', ',')},{v}\n" for m, v in table.to_numpy())
    for y in al.read_series(path), al.read_series(apart):
        assert list(y.index) == months("2001-01", 36) and y.tolist() == table.Sales.tolist()
        assert future_index(y.index, 1)[0].month == 1


def test_less_than_one_is_counted_as_zero():
    with pytest.raises(al.InputError) as refusal:
        al.read_series(CASES / "less_than_one.csv")
    assert refusal.value.message.options == ({"zero": "<1"},)
    y = al.read_series(CASES / "less_than_one.csv", zero="<1")
    assert list(y.index) == months("2011-01", 36) and (y == 0).sum() == 14


def test_suffixes_multiply():
    assert al.read_series(CASES / "volumes.csv", "Vol.").tolist()[:3] == [1_200_000, 950_500, 1_400_000]
    text = "year;y\n2001;1,5k\n2002;3M\n2003;$2,25B\n2004;800\n2005;-1,1 bn\n"
    assert al.read_series(text).tolist() == [1500, 3e6, 2.25e9, 800, -1.1e9]
    assert al.list_series("year,1M,3M\n2001,1.5,2.5\n2002,1.6,2.6\n") == ["1M", "3M"]


@pytest.mark.parametrize("style", ["{}.0", '"{:,}"'])
def test_months_that_a_spreadsheet_took_for_numbers(style):
    rows = [f"{style.format(100 * m.year + m.month)},5.5" for m in months("2019-10", 6)]
    assert list(al.read_series("\n".join(["month,y", *rows])).index) == months("2019-10", 6)


@pytest.mark.parametrize(
    "text", ["month,y\n201901,\n201902,\n201903,\n201904,\n", "year,doy\n2021,1\n2021,2\n"]
)
def test_dates_without_values_are_no_series(text):
    with pytest.raises(al.InputError, match="No column of numbers"):
        al.read_series(text)


def test_a_series_is_named_by_its_title_and_not_by_its_release_date():
    y = al.read_series(CASES / "release_date_name.csv")
    assert (y.name, len(y), y.iloc[0]) == ("Output of widgets", 20, 500)


@pytest.mark.parametrize("heading", ["when,a,b,c,d,y\n", "when,,,,,y\n"])
def test_the_date_written_once_more_is_not_a_series(heading):
    rows = [
        f"{m},{m.year},{m.month},{m.year}{m.month:02},{m.year + m.month / 13:.2f},5.5"
        for m in months("2019-03", 20)
    ]
    assert al.list_series(heading + "\n".join(rows)) == ["y"]


@pytest.mark.parametrize("heading", ["", "date          sales\n"])
@pytest.mark.parametrize("written", ["%d %b %Y", "%b %d %Y", "%Y %m %d", "%d %m %Y", "%m %d %Y", "%Y %b %d"])
@pytest.mark.parametrize("step", ["D", "B", "W-MON"])
def test_a_date_in_three_columns_without_their_own_headings(heading, written, step):
    dates = pd.date_range("2003-11-20", periods=60, freq=step)
    values = np.random.default_rng(0).uniform(100, 200, 60).round(1)
    lines = [f"{date:{written}}   {value}\n" for date, value in zip(dates, values, strict=True)]
    for ordered in lines, lines[::-1]:
        y = al.read_series(StringIO(heading + "".join(ordered)))
        assert list(y.items()) == list(zip(dates, values, strict=True))


def test_numbered_shops_are_not_taken_for_days():
    rows = [f"2020,{month},{shop},{month * shop}.5\n" for month in range(1, 13) for shop in range(1, 9)]
    with pytest.raises(al.InputError, match="series"):
        al.read_series(StringIO("year,month,shop,sales\n" + "".join(rows)))
