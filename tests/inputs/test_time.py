"""Calendars, and what a number is over time."""

import numpy as np
import pandas as pd
import pytest
from inputs.studies import days, notes, total, wide
from small_study import make_places

from epiweave import InputError, forecast_cases
from epiweave.inputs.questions import Question
from epiweave.store.layout import Layout
from epiweave.store.panel import read_panel, write_panel

NEW = np.random.default_rng(5).poisson([3, 12, 40], (70, 3))


def listed(heading, periods):
    return f"{heading};locality;cases\n" + "".join(f"{period};c;9\n" for period in periods)


@pytest.mark.parametrize(
    "text",
    [
        *("2024-W10", "2024W10", "2024-KW10", "KW 10/2024", "W10 2024", "2024 Week 10", "S10-2024"),
        *(
            "Semaine 10 de 2024",
            "Minggu ke-10 2024",
            "الأسبوع 10 2024",
            "202410",
            "2024.10",
            "10/2024",
        ),
        *("4 - 10 Mar 2024", "Mar 4-10, 2024", "Mar 4 - Mar 10, 2024", "04.03.-10.03.2024"),
        *("du 4 au 10 mars 2024", "del 4 al 10 de marzo de 2024", "2024-03-04/2024-03-10"),
        *("2024-03-04 to 2024-03-10", "Semana 10 (04/03/2024 - 10/03/2024)", "4 – 10 März 2024"),  # noqa: RUF001
    ],
)
def test_a_week_may_be_written_in_many_ways(folder, text):
    content = listed("week", [text])
    assert days(folder.read((content, {"date_order": "day_first"})))[1:] == ["2024-03-04"]


@pytest.mark.parametrize(
    "text",
    [
        *("14/ 03 /2024", "14 / 3 / 24", "14//03/2024", "14-03/2024", "14.3.2024.", "14 03 2024"),
        *(
            "'14/03/2024",
            "14\\03\\2024",
            "14Mar24",
            "14th March, 2024",
            "jueves, 14 de marzo de 2024",
        ),
        "14 Maret 2024",
    ],
)
def test_a_date_may_be_typed_by_hand(folder, text):
    assert days(folder.read(listed("date", ["13/03/2024", text]))) == ["2024-03-13", "2024-03-14"]


def turn(year, last):
    return [f"{year};{n}" for n in range(50, last + 1)] + [f"{year + 1};{n}" for n in (1, 2, 3)]


@pytest.mark.parametrize(
    ("heading", "weeks", "first", "unknown"),
    [
        ("year;week", turn(2020, 53), "2020-12-07", []),
        ("year;week", turn(2025, 53), "2025-12-07", []),
        ("year;week", turn(2015, 52), "2015-12-13", []),
        ("year;week", turn(2020, 52), "2020-12-07", ["2020-12-28"]),
        ("Jahr;Kalenderwoche", turn(2015, 52), "2015-12-07", ["2015-12-28"]),
        ("Año;Semana epidemiológica", turn(2014, 52), "2014-12-07", ["2014-12-28"]),
        ("epi year;epi week", turn(2015, 53), "2015-12-07", []),
    ],
)
def test_week_53_exists_or_not_by_the_calendar_and_is_never_zeros(
    folder, heading, weeks, first, unknown
):
    inputs = folder.read(listed(heading, weeks))
    cases = pd.Series(inputs.panel.counts[:, 2], days(inputs))
    assert (cases.index[0], cases.index[cases.isna()].tolist()) == (first, unknown)
    assert cases.dropna().tolist() == [9] * len(weeks)
    assert notes(inputs, "missing_week")["date"].tolist() == unknown


def test_the_study_may_state_the_calendar(folder):
    with pytest.raises(InputError, match=r"line 5: 2025 has no week 53 among ISO.*cases\.weeks"):
        folder.read((listed("year;week", turn(2025, 53)), {"weeks": "iso"}))
    content = listed("week", [week.replace(";", "-W") for week in turn(2015, 52)])
    with pytest.raises(Question, match="no week 53 in 2015") as asked:
        folder.read(content)
    lengths = [len(days(folder.read((content, c.settings)))) for c in asked.value.choices]
    assert lengths == [6, 7]


def test_a_form_with_53_weeks_in_every_year_is_read(folder):
    header = "year,locality," + ",".join(f"W{n}" for n in range(1, 54))
    content = f"{header}\n2020,c,{'5,' * 52}5\n2021,c,{'4,' * 52}0\n2022,c,{'6,' * 52}0\n"
    assert folder.read(content).panel.counts[:, 2].tolist() == [5] * 53 + [4] * 52 + [6] * 52


def test_six_digits_that_may_be_weeks_or_months_are_asked_about(folder):
    content = listed("x", ["202401", "202402", "202403"])
    with pytest.raises(Question, match=r"a year and a week, or a year and a month.*cases\.step"):
        folder.read(content)
    assert days(folder.read((content, {"step": "month"})))[-1] == "2024-03-01"


def test_days_without_a_year_are_not_taken_for_months(folder):
    with pytest.raises(InputError, match="with a year"):
        folder.read("locality,Mar-12,Mar-13,Mar-14\nc,1,2,3\n")


@pytest.mark.parametrize(
    ("step", "unit"), [("MS", "month"), ("ME", "month"), ("14D", "fortnight"), ("W-SAT", "week")]
)
def test_the_calendar_comes_back_from_the_stored_dates(folder, step, unit):
    panel = folder.read(wide(NEW[:14], step=step)).panel
    write_panel(panel, layout := Layout(folder.path / "out"), simulated=False)
    stored = read_panel(layout)
    assert (stored.calendar.unit, stored.counts.tolist()) == (unit, NEW[:14].tolist())


@pytest.mark.parametrize("step", ["QS", "28D", "10D", "SMS"])
def test_other_steps_are_not_filled_up_with_zeros(folder, step):
    with pytest.raises(Question, match=r"days apart.*cases\.step"):
        folder.read(wide(NEW[:14], step=step))


def test_covariates_follow_months_and_weeks_that_end_on_sunday(folder):
    model = {"covariates": {"rain": ["within"]}}
    for step, style in ("ME", "%Y-%m"), ("W-SUN", "%F"):
        dates = pd.date_range("2020-03-01", periods=5, freq=step).strftime(style)
        rain = pd.DataFrame({"date": dates, "rain": range(5)}).to_csv(index=False)
        cases = wide(NEW[:5], step=step).replace("date", "period ending")
        panel = folder.read(cases, files={"covariates": rain}, model=model).panel
        assert panel.covariates["rain"].ravel().tolist() == [0, 1, 2, 3, 4]


def rolled(window):
    return pd.DataFrame(NEW).rolling(window, min_periods=1).sum().to_numpy()


@pytest.mark.parametrize(("step", "window"), [("D", 7), ("D", 14), ("7D", 4)])
def test_rolling_sums_are_told_by_their_numbers_and_undone(folder, step, window):
    assert folder.read(wide(rolled(window), step=step)).panel.counts.tolist() == NEW.tolist()


def test_rolling_sums_that_begin_midway_are_asked_about_and_keep_each_week(folder):
    content = wide(rolled(7)[20:])
    with pytest.raises(Question, match=r"rolling sum of the last 7 days.*cases\.rolling"):
        folder.read(content)
    counts = folder.read((content, {"rolling": 7})).panel.counts
    weeks = pd.DataFrame(counts).rolling(7).sum()[6:].to_numpy()
    # Within the first window all is known. Later, a guess may be put right, by a case or two.
    assert weeks[:14].tolist() == rolled(7)[26:40].tolist()
    np.testing.assert_allclose(weeks, rolled(7)[26:], atol=2)
    assert folder.read((content, {"rolling": 1})).panel.counts.sum() == rolled(7)[20:].sum()


def test_growing_sums_that_begin_midway_get_no_weekly_peak(folder):
    new = np.outer(1.1 ** np.arange(40), [10, 20, 40]).astype(int)
    sums = pd.DataFrame(new).rolling(7).sum()[6:].to_numpy()
    inputs = folder.read((wide(sums), {"rolling": 7}))
    np.testing.assert_allclose(inputs.panel.counts, new[6:], rtol=0.25)
    assert "is a guess" in notes(inputs, "rolling_sums", "detail")[0][0]


def test_a_heading_alone_brings_the_question_unless_the_sums_do_not_overlap(folder):
    rows = "".join(f"2020-03-{1 + 7 * n:02d},c,{9 - n}\n" for n in range(4))
    assert folder.read(f"date,locality,Fälle 7-Tage\n{rows}").panel.counts.sum() == 30
    with pytest.raises(Question, match="headed so"):
        folder.read(f"date,locality,Fälle 7-Tage\n{rows}2020-03-02,c,4\n2020-03-03,c,4\n")


@pytest.mark.parametrize("seed", range(30))
def test_small_and_sparse_counts_are_read_as_they_are(folder, seed):
    rng = np.random.default_rng(seed)
    length, level = rng.integers(8, 90), rng.choice([0.1, 0.5, 2, 20])
    wave = 1.1 + np.sin(np.arange(length) / rng.uniform(2, 12) + rng.uniform(0, 6))
    counts = rng.negative_binomial(4, 4 / (4 + level * np.outer(wave, [0.5, 1, 2])))
    counts[0, 0] += 1
    content = wide(counts, "2020-11-02", rng.choice(["D", "7D"]))
    assert folder.read(content).panel.counts.tolist() == counts.tolist()


@pytest.mark.parametrize("first", ["2021-03-01", "2021-10-04"], ids=["year", "season"])
def test_totals_that_start_again_are_not_corrections(folder, first):
    restart = 44 if first < "2021-10" else 52
    totals = np.vstack([NEW[:restart].cumsum(axis=0), NEW[restart:].cumsum(axis=0)])
    for options in {}, {"cumulative": True}:
        inputs = folder.read((wide(totals, first, "7D"), options))
        assert inputs.panel.counts.tolist() == NEW.tolist()
        assert len(notes(inputs, "totals_restart")) == 1


@pytest.mark.parametrize("weeks", [20, 41, 42])
def test_a_seasons_totals_are_read_right_before_and_just_after_they_start_again(folder, weeks):
    totals = np.vstack([NEW[:40].cumsum(axis=0), NEW[40:].cumsum(axis=0)])[:weeks]
    options = {"cumulative": True, "restarts": True}
    inputs = folder.read((wide(totals, "2021-10-04", "7D"), options))
    assert inputs.panel.counts.tolist() == NEW[:weeks].tolist()


def test_totals_that_are_lost_for_a_day_do_not_start_again(folder):
    totals = NEW.cumsum(axis=0)
    totals[31] = [1, 2, 3]
    inputs = folder.read(wide(totals, "2020-12-01"))
    assert notes(inputs, "totals_restart").empty and total(inputs, "file_total") == NEW.sum()


def test_a_locality_that_turns_to_weekly_reports_is_flagged(folder):
    counts = NEW.copy()
    counts[42:, 1] = 0
    counts[48::7, 1] = NEW[42:, 1].reshape(-1, 7).sum(axis=1)
    assert notes(folder.read(wide(NEW)), "weekly_reports").empty
    assert notes(folder.read(wide(counts)), "weekly_reports", "locality") == [["NA"]]


@pytest.mark.parametrize("stray", ["2020-12-04", "2020-06-15", "2021-03-20"])
def test_a_mistyped_date_does_not_become_the_latest_window(folder, stray):
    content = wide(NEW) + f"{stray},1,0,0\n"
    with pytest.raises(Question, match=f"line 72.*: the date {stray}") as asked:
        folder.read(content)
    inputs = folder.read(content, **asked.value.choices[0].settings)
    assert (inputs.panel.counts.tolist(), total(inputs, "after_end")) == (NEW.tolist(), 1)


def test_a_late_case_after_an_outbreak_has_faded_is_only_flagged(folder):
    fading = (NEW * np.linspace(1, 0, 70)[:, None] ** 4).astype(int)
    inputs = folder.read(wide(fading) + "2020-06-25,1,0,0\n")
    assert notes(inputs, "late_dates", "date") == [["2020-06-25"]]


@pytest.mark.parametrize(("every", "steps"), [("7D", 12), ("7D", 3), ("14D", 12), ("MS", 12)])
def test_cases_in_the_last_step_alone_keep_the_calendar(every, steps):
    dates = pd.date_range("2024-01-01", periods=steps + 1, freq=every, name="date")
    places = make_places(3, np.random.default_rng(0))
    counts = pd.DataFrame(0, dates[:-1], places["locality"])
    counts.iloc[-1] = [4, 0, 9]
    with pytest.warns(RuntimeWarning, match="too short"):
        forecast = forecast_cases(counts, places)
    assert forecast.national["date"].iloc[0] == dates[-1]


def test_one_week_is_not_taken_for_a_day(folder):
    inputs = folder.read((wide([[4, 9]]), {"step": "week"}))
    assert days(inputs) == ["2020-02-23", "2020-03-01"]
    np.testing.assert_equal(inputs.panel.counts, [[np.nan] * 3, [4, 9, 0]])
    with pytest.raises(InputError, match=r"cases\.csv: .* only one week.*`start`"):
        folder.read(wide(NEW[:5], step="7D"), start="2020-03-29")
