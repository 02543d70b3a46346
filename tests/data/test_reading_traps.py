"""Files that can be misread without any sign of it. Each must give the right series, or be refused."""

import numpy as np
import pandas as pd
import pytest

import arima_lab as al
from arima_lab.model.series import as_series


def series(index):
    return pd.Series(100.5 + np.arange(len(index)), index)


MONTHS = series(pd.period_range("2015-01", periods=48, freq="M"))
FISCAL = series(pd.period_range("2015-04", periods=48, freq="M"))
QUARTERS = series(pd.period_range("2015Q1", periods=16, freq="Q"))
WEEKS = series(pd.date_range("2019-01-07", periods=120, freq="7D"))
DAYS = series(pd.date_range("2003-05-20", periods=500))
HOURS = series(pd.date_range("2022-01-13", periods=240, freq="h"))


def written(heading, y, style, step=1):
    """A line for each value. `style` is a format for the date `t` and the value `v`."""
    dates = y.index.to_timestamp() if isinstance(y.index, pd.PeriodIndex) else y.index
    lines = [style.format(t=t, v=v) for t, v in zip(dates, y, strict=True)]
    return "\n".join([heading, *lines[::step]])


def assert_same(read, right):
    assert list(read.index) == list(right.index)
    np.testing.assert_allclose(read, right)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    ("heading", "y", "style"),
    [
        ("", DAYS, "{t:%b %d}, {t:%Y} {v}"),
        ("Date y", MONTHS, "{t:%B} {t.day}, {t:%Y} {v}"),
        ("Date             y", WEEKS, "{t:%b %d}, {t:%Y}   {v}"),
        ("Date y", DAYS, "{t:%A}, {t:%B} {t.day}, {t:%Y}   {v}"),
        ("Date y", MONTHS, "{t:%d %b %Y} {v}"),
        ("Date y", MONTHS, "{t:%Y %m} {v}"),
        ("Date y", HOURS, "{t:%m/%d/%Y %I:%M %p} {v}"),
        ("% Year, Month,     y", MONTHS, "  {t:%Y     %m}   {v}"),
        ("shop,DateKey,y", DAYS, "A,{t:%Y%m%d},{v}"),
        ("shop,ym,y", MONTHS, "A,{t:%Y%m},{v}"),
        ("station;MESS_DATUM;y", HOURS, "X;{t:%Y%m%d%H};{v}"),
        ("date,y", HOURS[:20], "{t:%Y%m%d%H},{v}"),
        ("timestamp,y", HOURS, "{t:%Y%m%d%H%M},{v}"),
        ("timestamp,y", HOURS, "{t:%Y%m%d%H%M%S},{v}"),
        ("year,month,day,hour,y", HOURS, "{t:%Y,%m,%d,%H},{v}"),
        ("year,jd,y", DAYS, "{t:%Y,%j},{v}"),
        ("week,y", WEEKS[:10], "{t:%G%V},{v}"),
        ("week,y", WEEKS, "{t:%G-%V},{v}"),
        ("quarter,y", QUARTERS, "{t.year}0{t.quarter},{v}"),
        ("quarter,y", QUARTERS, "{t:%Y-%m},{v}"),
    ],
    ids=lambda given: given if isinstance(given, str) else "",
)
def test_dates_are_found_and_never_offered_as_a_series(heading, y, style, step):
    assert_same(al.read_series(written(heading, y, style, step)), y)


def test_a_month_and_a_value_like_a_year_are_no_date():
    sales = MONTHS.round() + 1900
    assert_same(al.read_series(written("month, y", sales, "{t:%b %y}, {v:.0f}")), sales)


@pytest.mark.parametrize("step", [1, -1])
def test_fractions_of_years_give_order_and_gaps(step):
    lines = [f"{2019 + i / 52:.3f},{v}" for i, v in enumerate(WEEKS) if i != 30]
    y = al.read_series("\n".join(["time,y", *lines[::step]]))
    np.testing.assert_allclose(y, WEEKS.mask(np.arange(120) == 30))


def by_year(y, label):
    heading = ",".join(["Year", *y.index[:12].strftime("%b")])
    rows = y.to_numpy(str).reshape(-1, 12)
    return "\n".join([heading, *(",".join([label.format(2015 + i), *row]) for i, row in enumerate(rows))])


def test_a_row_for_each_year_may_have_a_prefix():
    assert_same(al.read_series(by_year(MONTHS, "FY{}")), MONTHS)


HALF_SWAPPED = [f"{t:%Y-%d-%m},{v}" if t.day <= 12 else f"{t:%d/%m/%Y},{v}" for t, v in DAYS.items()]
REFUSED = {
    "fiscal years across": (by_year(FISCAL, "{}"), "calendar years"),
    "fiscal years down": (
        "\n".join(["year,month,y", *(f"{(t - 3).year},{t.month},{v}" for t, v in FISCAL.items())]),
        "Line 11 .* calendar years",
    ),
    "ISO weeks with calendar years": (written("year,week,y", WEEKS, "{t:%Y,%V},{v}"), "calendar years"),
    "swapped by a spreadsheet": ("\n".join(["date,y", *HALF_SWAPPED]), "swapped"),
    "day first without separators": (written("date,y", DAYS, "{t:%d%m%Y},{v}"), "neither in order"),
    "shortened by pandas": (repr(DAYS), "shortened"),
    "a frame shortened by pandas": (repr(DAYS.to_frame("y")), "shortened"),
    "shortened by numpy": (str(np.arange(2000) + 0.5), "shortened"),
    "shortened by R": ('[1] 1 2 3 4\n [ reached getOption("max.print") -- omitted 9 entries ]', "shortened"),
    "a mistyped date beside a word for totals": (
        "date,item,y\n2021-01-01,Tyres,5\n2021-O1-02,Oil change,6\n2021-01-03,Tyres,7\n2021-01-04,Tyres,8",
        "Line 3",
    ),
}


@pytest.mark.parametrize("name", REFUSED)
def test_refused_without_advice_that_would_misread(name):
    text, cause = REFUSED[name]
    with pytest.raises(al.InputError, match=cause) as refusal:
        al.read_series(text)
    assert not getattr(refusal.value.message, "options", ())


def test_months_in_any_order_within_calendar_years_are_sorted():
    for key in lambda t: (-t.year, t.month), lambda t: (t.year, -t.month), lambda t: (t.year, str(t.month)):
        shuffled = MONTHS[sorted(MONTHS.index, key=key)]
        assert_same(al.read_series(written("year,month,y", shuffled, "{t.year},{t.month},{v}")), MONTHS)


def test_spaces_between_thousands_in_a_table_parted_by_spaces():
    sales = 97 * MONTHS.round()
    text = written("Month     Sales", sales, "{t:%Y-%m}   {v:,.0f}").replace(",", " ")
    assert_same(al.read_series(text), sales)
    two = written("Month     low high", MONTHS, "{t:%Y-%m}    12 {v:.0f}")
    assert al.list_series(two) == ["low", "high"]


def test_a_title_full_of_figures_and_a_remark_after_some_rows():
    heading = "Location 4509E 2072N, Lat 51.7 Lon -1.2, 63 metres up\n   yyyy  mm   tmax    rain"
    text = written(heading, MONTHS, "   {t:%Y  %m}    8.4   {v}") + "  Provisional"
    assert_same(al.read_series(text, "rain"), MONTHS)


@pytest.mark.parametrize("heading", ["", "month,y"])
def test_whole_millions_are_numbers_beside_other_millions(heading):
    millions = pd.Series([2, 3, 4, 5, 6, 7, 8, 9.5], MONTHS.index[:8])
    assert_same(al.read_series(written(heading, millions, "{t:%Y-%m},{v:g}M")), millions * 1e6)


def test_opening_hours_keep_the_local_clock_when_it_changes():
    hours = pd.date_range("2022-02-21", "2022-04-15 23:00", freq="h")
    y = series(hours[(hours.day_of_week < 5) & (hours.hour >= 9) & (hours.hour < 17)])
    assert_same(al.read_series(written("time,y", y.tz_localize("America/New_York"), "{t},{v}")), y)


def test_a_market_that_closes_early_still_has_one_value_a_day():
    y = series(pd.bdate_range("2021-01-04", periods=100))
    closing = y.index + pd.to_timedelta(np.where(y.index.day == 24, 13, 16), "h")
    assert_same(al.read_series(written("time,y", y.set_axis(closing), "{t},{v}")), y)


@pytest.fixture
def orders():
    rng = np.random.default_rng(0)
    minutes = np.sort(rng.choice(365 * 1440, 600, replace=False))
    columns = {"Item": rng.choice(["Pens", "Lamps", "Ink"], 600), "Sales": rng.integers(1, 99, 600) + 0.5}
    return pd.DataFrame(columns, pd.Timestamp("2021") + pd.to_timedelta(minutes, "min")).rename_axis("Date")


def monthly_totals(orders):
    return orders["Sales"].groupby(orders.index.to_period("M")).sum()


@pytest.mark.parametrize("whole_days", [False, True])
def test_one_category_of_transactions_leaves_out_the_rows_without_one(orders, whole_days):
    orders.iloc[5::9, 0] = ""
    text = orders.set_axis(orders.index.normalize() if whole_days else orders.index).to_csv()
    y = al.read_series(text, ["Sales", "Pens"], frequency="monthly", duplicates="sum")
    assert_same(y, monthly_totals(orders[orders["Item"] == "Pens"]))


def test_totals_follow_the_local_calendar(orders):
    local = orders.tz_localize("UTC").tz_convert("America/Los_Angeles")
    y = al.read_series(local.to_csv(), "Sales", frequency="monthly", duplicates="sum")
    assert_same(y, monthly_totals(local.tz_localize(None)))


def test_an_open_day_without_a_sale_is_zero(orders):
    orders = orders[orders.index.day_of_week < 5]
    y = al.read_series(orders.to_csv(), "Sales", frequency="daily", duplicates="sum")
    totals = orders["Sales"].resample("D").sum()
    assert_same(y, totals[totals.index.day_of_week < 5])


def test_an_index_of_years_with_their_days():
    assert_same(as_series(DAYS.set_axis(DAYS.index.strftime("%Y%j").astype(int))), DAYS)


def test_an_unreadable_index_is_refused_only_if_it_is_newest_first():
    y = MONTHS.set_axis(MONTHS.index.strftime("%m/%y"))
    assert_same(as_series(y), y)
    with pytest.raises(al.InputError, match="newest first"):
        as_series(y[::-1])
    names = y.set_axis([f"id{number}" for number in np.random.default_rng(0).permutation(48)])
    for order in names, names[::-1]:
        assert_same(as_series(order), order)


@pytest.mark.parametrize("zone", ["Europe/London", "Europe/Berlin"])
@pytest.mark.parametrize("right", [DAYS, WEEKS, MONTHS], ids=["days", "weeks", "months"])
def test_local_midnights_written_in_utc_keep_their_dates(zone, right):
    local = right.to_timestamp() if right is MONTHS else right
    in_utc = local.tz_localize(zone).tz_convert("UTC")
    assert_same(al.read_series(written("date,y", in_utc, "{t:%Y-%m-%dT%H:%M:%SZ},{v}")), right)


def test_two_readings_each_night_are_not_midnights():
    times = DAYS.index[:30].repeat(2) + pd.to_timedelta([22, 23] * 30, unit="h")
    y = al.read_series(written("date,y", series(times), "{t:%Y-%m-%dT%H:%M:%SZ},{v}"))
    assert list(y.index) == list(times)


def orders_with_birthdays():
    rng = np.random.default_rng(0)
    ordered = pd.Timestamp("2021-01-01") + pd.to_timedelta(np.sort(rng.integers(0, 730, 900)), unit="D")
    born = pd.Timestamp("1950-01-01") + pd.to_timedelta(rng.integers(0, 18_000, 900), unit="D")
    return pd.DataFrame({"Ordered": ordered, "Born": born, "Amount": rng.integers(1, 99, 900)})


@pytest.mark.parametrize("columns", [["Ordered", "Born", "Amount"], ["Born", "Amount", "Ordered"]])
def test_birthdays_do_not_date_the_orders(columns):
    table, monthly = orders_with_birthdays(), {"frequency": "monthly", "duplicates": "sum"}
    text = table[columns].to_csv(index=False)
    with pytest.raises(al.InputError, match="different years") as refusal:
        al.read_series(text, "Amount", **monthly)
    named = {"time": f"column {columns.index('Ordered') + 1}"}
    assert named in refusal.value.message.options
    totals = table["Amount"].groupby(table["Ordered"].dt.to_period("M")).sum()
    assert_same(al.read_series(text, "Amount", **monthly, **named), totals)


@pytest.mark.parametrize("frequency", ["daily", "weekly", "monthly"])
@pytest.mark.parametrize("year", [2012, 2031])
def test_a_mistyped_year_among_transactions_adds_no_years_of_zeros(frequency, year):
    table = orders_with_birthdays()[["Ordered", "Amount"]]
    table.loc[40, "Ordered"] = pd.Timestamp(year, 2, 15)
    with pytest.raises(al.InputError, match=f"{year}-02.* is far from all the other dates"):
        al.read_series(table.to_csv(index=False), frequency=frequency, duplicates="sum")


def test_unread_parts_of_a_year_are_not_called_duplicates():
    text = "year,month,y\n" + "\n".join(
        f"{2015 + i // 12}/{16 + i // 12},{i % 12 + 1},{i}.5" for i in range(48)
    )
    with pytest.raises(al.InputError, match="give each a full date") as refusal:
        al.read_series(text, "y")
    assert {"duplicates": "first"} not in refusal.value.message.options
