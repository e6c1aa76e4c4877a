"""Dates as people write them."""

from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from trialhouse.readers.dates import AmbiguousDatesError, date_order_of, to_iso

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=150)

SPELLINGS = {
    "2020-03-25": [
        *("25MAR2020", "25-Mar-2020", "25 March 2020", "Wed, March 25th, 2020", "2020-Mar-25"),
        *("3/25/2020", "25.03.2020", "2020/03/25", "2020-3-25", "20200325", "43915"),
    ],
    "2020-03-25T10:30": ["2020-03-25 10:30", "3/25/2020 10:30 AM"],
    "2020-03-25T00:05": ["3/25/2020 12:05 am"],
    "2020-03-25T10:30:00": ["25MAR2020:10:30:00", "43915.4375"],
    "2020-03-25T10:30:00.5+02:00": ["2020-03-25 10:30:00.5+02"],
    "2020-03-25T10:30:00Z": ["2020-03-25 10:30:00 UTC"],
    "2020-03": ["MAR2020", "UN-MAR-2020", "03/2020"],
}


@pytest.mark.parametrize(
    ("written", "iso"), [(each, iso) for iso, ways in SPELLINGS.items() for each in ways]
)
def test_a_date_becomes_iso_with_its_precision(written, iso):
    assert to_iso(written, date_order_of([written])) == iso


@pytest.mark.parametrize(
    "value",
    [
        *("1950", "1950-07", "2020-03-25T10", "2003---15", "2020-01-01/2020-02-01"),
        *("20", "abc", "31FEB2020", "13/13/2020", "25MAR2020:25:00", "99999"),
        *("25MAR20", "25-Mar-50", "3/25/20", "01.02.03", "Jul-50", "Mar 2020 or so"),
    ],
)
def test_iso_bad_values_and_two_digit_years_stay_as_they_are(value):
    assert date_order_of([value]) is None
    assert to_iso(value, "dmy") == value


@pytest.mark.parametrize(
    ("column", "order", "first"),
    [
        (["01/02/2020", "25/03/2020"], "dmy", "2020-02-01"),
        (["01/02/2020", "3/25/2020"], "mdy", "2020-01-02"),
        (["5/5/2020", "25MAR2020"], None, "2020-05-05"),
    ],
)
def test_the_whole_column_decides_the_order(column, order, first):
    assert date_order_of(column) == order
    assert to_iso(column[0], order) == first


@pytest.mark.parametrize(
    "column",
    [["01/02/2020"], ["01.02.2020"], ["25/03/2020", "3/25/2020"], ["01/02/2020", "31/02/2020"]],
)
def test_an_order_that_cannot_be_told_is_refused_with_an_example(column):
    with pytest.raises(AmbiguousDatesError, match=column[0]):
        date_order_of(column)


@seeded
@given(
    st.dates(date(1900, 1, 1), date(2099, 12, 31)),
    st.sampled_from([("%d%b%Y", None), ("%d/%m/%Y", "dmy"), ("%m-%d-%Y", "mdy"), ("%Y%m%d", None)]),
)
def test_any_date_comes_back(day, way):
    assert to_iso(day.strftime(way[0]), way[1]) == day.isoformat()


@seeded
@given(st.lists(st.sampled_from([*"0123/-.: T", "2020", "12", "MAR", "PM", "٣"])).map("".join))
def test_any_text_stays_or_becomes_a_date_that_stays(text):
    iso = to_iso(text, "dmy")
    assert iso == text or date.fromisoformat(f"{iso}-01"[:10])
    assert to_iso(iso, "dmy") == iso
