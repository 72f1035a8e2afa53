"""From the file's total to the model's."""

import numpy as np
import pandas as pd
import pytest
from inputs.studies import CASES, PLACES, days, notes, total, wide

from epiweave import InputError

CUMULATIVE = {"cumulative": True}


def column(inputs, place=0):
    return inputs.panel.counts[:, place].tolist()


def test_a_negative_count_is_taken_from_its_own_interval(folder):
    inputs = folder.read(wide([[5], [4], [2], [1], [-2], [9], [1], [-3]]), windows={"days": 3})
    assert column(inputs) == [5, 4, 2, 0, 0, 9, 0, 0]
    assert notes(inputs, "negative_count", "date", "cases") == [
        ["2020-03-05", 1],
        ["2020-03-08", 1],
    ]
    assert notes(inputs, "negative_remainder", "change") == [[1], [2]]
    assert total(inputs, "file_total") == 17


def test_a_negative_count_takes_the_latest_days_first(folder):
    assert column(folder.read(wide([[5], [4], [2], [-7]]))) == [4, 0, 0, 0]


def test_the_period_is_cut_and_what_lies_outside_is_counted(folder):
    inputs = folder.read(start="2020-03-13", end="2020-03-13")
    assert inputs.panel.counts.tolist() == [[0, 1200, 0]]
    assert (total(inputs, "before_start"), total(inputs, "after_end")) == (3, 7)
    assert days(folder.read(wide([[0], [0], [1], [0]]))) == ["2020-03-03", "2020-03-04"]
    assert total(folder.read(end="2020-03-20"), "beyond_file", "cells") == 6
    with pytest.raises(InputError, match=r"runs from 2020-03-12.*Correct `start`"):
        folder.read(start="2021-01-01", end="2021-02-01")


def test_a_stray_date_is_left_out_by_the_period(folder):
    inputs = folder.read(CASES + "1900-01-01,c,4\n", start="2020-03-12")
    assert total(inputs, "before_start") == 4


def test_missing_counts_are_not_zeros(folder):
    inputs = folder.read((CASES.replace("1200", "n/a"), {"missing": ["N/A"]}))
    np.testing.assert_equal(column(inputs, 1), [0, np.nan, 0])
    assert notes(inputs, "missing_counts", "locality", "cells") == [["NA", 1]]
    absent = folder.read((CASES, {"absent": "missing"}))
    np.testing.assert_equal(column(absent), [3, np.nan, 2])


@pytest.mark.parametrize(
    ("policy", "expected"),
    [
        ("missing", [np.nan] * 2),
        ("zero", [0, 0]),
        ("low", [1, 5]),
        ("middle", [2, 7]),
        ("high", [4, 9]),
    ],
)
def test_suppressed_counts_follow_the_policy(folder, policy, expected):
    text = "date,locality,cases\n2020-03-01,c,7\n2020-03-02,c,<5\n2020-03-03,c,5-9\n"
    inputs = folder.read((text, {"suppressed": policy}))
    np.testing.assert_equal(column(inputs, 2), [7, *expected])
    assert (total(inputs, "file_total"), total(inputs, "suppressed", "cells")) == (7, 2)


def test_cases_without_a_place_or_a_date_are_counted(folder):
    inputs = folder.read(CASES + "2020-03-13,,4\n2020-03-13,Unknown,6\nNA,c,8\n")
    assert notes(inputs, "unplaced", "locality", "change") == [["", -4], ["Unknown", -6]]
    assert notes(inputs, "undated", "locality", "change") == [["c", -8]]
    assert total(inputs, "file_total") == 1228


def test_groups_are_added_up_unless_one_is_unknown(folder):
    text = "date,locality,sex,cases\n2020-03-01,c,f,2\n2020-03-01,c,m,2\n"
    text += "2020-03-02,c,f,3\n2020-03-02,c,m,?\n"
    inputs = folder.read((text, {"missing": ["?"]}))
    np.testing.assert_equal(column(inputs, 2), [4, np.nan])
    assert (total(inputs, "rows_summed", "cells"), total(inputs, "partly_known")) == (4, 3)


def test_codes_for_unknown_are_not_taken_as_counts(folder):
    text = wide([[4], [-999], [2], [-999]])
    with pytest.raises(InputError, match=r"line 3: every negative count is -999.*cases\.missing"):
        folder.read(text)
    np.testing.assert_equal(
        column(folder.read((text, {"missing": [-999]}))), [4, np.nan, 2, np.nan]
    )
    assert notes(folder.read(wide([[4], [99999]])), "exceeds_population", "locality") == [["01001"]]


def test_weekly_data_has_weekly_steps(folder):
    text = wide([[1], [2], [0], [4], [3], [1]], step="7D")
    inputs = folder.read(text, start="2020-03-03")
    assert (inputs.panel.step_days, days(inputs)[0], column(inputs)) == (
        7,
        "2020-03-08",
        [2, 0, 4, 3, 1],
    )
    assert len(folder.read((text, {"step": "day"})).panel.dates) == 36
    with pytest.raises(InputError, match=r"line 4: .* 2020-03-16 is not whole weeks"):
        folder.read(text.replace("03-15", "03-16"))
    assert len(notes(folder.read(wide([[1], [2]], step="7D")), "maybe_weekly")) == 1


@pytest.mark.parametrize(
    ("heading", "weeks"),
    [
        ("week", ["2020-W52", "2020-W53", "2021-W01"]),
        ("year_week", ["2020-52", "2020-53", "2021-01"]),
        ("week_starting", ["2020-12-21", "2020-12-28", "2021-01-04"]),
        ("year,week", ["2020,52", "2020,53", "2021,1"]),
        ("Year,Month,Day", ["2020,12,21", "2020,12,28", "2021,1,4"]),
    ],
)
def test_dates_may_be_week_numbers_or_lie_in_several_columns(folder, heading, weeks):
    text = f"{heading},locality,cases\n" + "".join(f"{week},c,1\n" for week in weeks)
    inputs = folder.read((text, {} if "week" in heading else {"step": "week"}))
    assert days(inputs) == ["2020-12-21", "2020-12-28", "2021-01-04"]


def test_running_totals_are_detected_only_where_that_is_plain(folder):
    new = np.random.default_rng(1).poisson(9, (60, 3))
    assert folder.read(wide(new)).panel.counts.tolist() == new.tolist()
    assert folder.read(wide(new.cumsum(axis=0))).panel.counts.tolist() == new.tolist()
    short = wide(new[:10].cumsum(axis=0))
    with pytest.raises(InputError, match=r"cases\.cumulative"):
        folder.read(short)
    assert folder.read((short, CUMULATIVE)).panel.counts.tolist() == new[:10].tolist()
    assert len(notes(folder.read(wide(new[:3].cumsum(axis=0))), "maybe_running_totals")) == 1


def test_a_running_total_goes_on_across_gaps_and_spellings(folder):
    text = "date,locality,cumulative cases\n2020-03-01,01001,2\n"
    text += "2020-03-03,1001.0,5\n2020-03-04,evora,9\n"
    inputs = folder.read(text)
    assert column(inputs) == [2, 0, 3, 4]
    assert (total(inputs, "file_total"), total(inputs, "opening_total")) == (9, 2)
    with pytest.raises(InputError, match=r"line 5: .*running totals"):
        folder.read(text + "2020-03-04,01001,10\n")


def test_the_zeros_after_a_running_total_are_not_data(folder):
    inputs = folder.read((wide([[30, 1], [50, 0], [0, 1], [0, 2]]), CUMULATIVE))
    np.testing.assert_equal(column(inputs), [30, 20, np.nan, np.nan])
    assert column(inputs, 1) == [0, 0, 1, 1]
    assert notes(inputs, "total_vanishes", "date", "change") == [["2020-03-02", 50]]


@pytest.mark.parametrize(
    ("old", "own", "expected"),
    [
        ([10, 12, None, None], [None, None, 15, 16], [10, 2, 3, 1]),
        ([10, 12, None, 13], [5, 6, 7, 8], [15, 3, 1, 2]),
        ([30, 32, 0, 0], [5, 6, 39, 41], [35, 3, 1, 2]),
    ],
    ids=["renamed", "a gap in one part", "absorbed"],
)
def test_merged_running_totals_are_not_counted_twice(folder, old, own, expected):
    text = wide(list(zip(own, old, strict=True))).replace("NA", "Old")
    mapping = {"mapping": "from,to\nOld,01001\n"}
    assert column(folder.read((text, CUMULATIVE | {"missing": [""]}), files=mapping)) == expected


def steady(steps=40):
    return np.tile([[10, 20, 30], [11, 19, 31]], (steps // 2, 1))


def test_a_dump_is_flagged_and_spread_only_on_request(folder):
    counts = steady()
    counts[24, 0] = 510
    kept = folder.read(wide(counts))
    assert kept.panel.counts.tolist() == counts.tolist()
    assert notes(kept, "backlog_dump", "locality", "date", "cases") == [
        ["01001", "2020-03-25", 500]
    ]
    counts[20:25, 0] = [110, 111, 110, 111, 110]
    spread = folder.read((wide(kept.panel.counts), {"dumps": "spread"}))
    assert spread.panel.counts.tolist() == counts.tolist()


def test_a_surge_that_lasts_is_no_dump(folder):
    counts = steady()
    counts[24:, 0] = 500
    assert notes(folder.read(wide(counts)), "backlog_dump").empty


@pytest.mark.parametrize(
    ("policy", "expected"),
    [("keep", [0, 0, 31]), ("missing", [np.nan, np.nan, 31]), ("spread", [10, 10, 11])],
)
def test_silent_days_are_flagged_and_changed_only_on_request(folder, policy, expected):
    counts = steady()
    counts[10:13] = [[0, 0, 0], [0, 0, 0], [31, 60, 90]]
    inputs = folder.read((wide(counts), {"silent_days": policy}))
    np.testing.assert_equal(column(inputs)[10:13], expected)
    assert notes(inputs, "silent_day", "date") == [["2020-03-11"], ["2020-03-12"]]


def test_a_series_that_stops_is_flagged(folder):
    counts = steady(60)
    assert notes(folder.read(wide(counts)), "series_stops").empty
    counts[30:, 1] = 0
    inputs = folder.read(wide(counts))
    assert notes(inputs, "series_stops", "locality", "date") == [["NA", "2020-03-30"]]


def test_a_unit_that_splits_is_flagged_and_a_mapping_joins_it(folder):
    counts = steady(60)
    counts[30:, 1] = counts[:30, 2] = 0
    inputs = folder.read(wide(counts))
    assert notes(inputs, "unit_split", "locality", "date") == [["c", "2020-03-31"]]
    joined = folder.read(wide(counts), files={"mapping": "from,to\nc,NA\n"})
    assert column(joined, 1) == counts[:, 1:].sum(axis=1).tolist()
    assert notes(joined, "unit_split").empty


def test_small_series_whose_rows_end_or_begin_are_flagged(folder):
    table = pd.DataFrame(
        steady() % 2, pd.date_range("2020-03-01", periods=40), ["01001", "NA", "c"]
    )
    rows = table.stack().rename_axis(["date", "locality"]).rename("cases").reset_index()
    gone = (rows["locality"] == "c") & (rows["date"] > "2020-04-01")
    late = (rows["locality"] == "NA") & (rows["date"] < "2020-03-10")
    inputs = folder.read(rows[~gone & ~late].to_csv(index=False))
    assert notes(inputs, "series_stops", "locality", "date") == [["c", "2020-04-01"]]
    assert notes(inputs, "series_starts", "locality", "date") == [["NA", "2020-03-10"]]


@pytest.mark.parametrize("seed", range(12))
def test_later_days_change_no_closed_window(folder, seed):
    rng = np.random.default_rng(seed)
    counts = rng.poisson(20, (60, 3)) + rng.choice([0, 900, -70], (60, 3), p=[0.9, 0.05, 0.05])
    counts[1:][rng.random(59) < 0.2] = 0
    counts[0] = 25
    options = {"dumps": "spread", "silent_days": ["spread", "missing"][seed % 2]}
    options["cumulative"] = bool(seed % 3 == 0)
    table = counts.cumsum(axis=0) if options["cumulative"] else counts
    whole = folder.read((wide(table), options), PLACES, windows={"days": 10})
    assert len(notes(whole, "silent_day")) and len(notes(whole, "negative_count"))
    for end in range(10, 60, 10):
        early = folder.read((wide(table[:end]), options), PLACES, windows={"days": 10})
        np.testing.assert_equal(early.panel.counts, whole.panel.counts[:end])
