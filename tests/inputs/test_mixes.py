"""A known panel reads back exactly, or is refused with a line of the study that makes it so."""

import numpy as np
import pytest
from inputs.invented import NAMES, PLACES, SURNAMES, invent
from inputs.studies import reconciled

from epiweave import InputError
from epiweave.inputs.quality import Ledger
from epiweave.inputs.questions import Question
from epiweave.store.sources import inputs_of
from epiweave.study.loading import read_settings, validate_study

# The numbers of these cannot say which rows are meant.
UNDECIDABLE = ("diseases", "overlap", "sent again", "coded status")


def read(settings, path):
    ledger = Ledger()
    return reconciled(inputs_of(validate_study(settings, path), ledger)).panel, ledger


def is_right(panel, case):
    starts = panel.calendar.starts(panel.dates)
    # Bare week numbers may not show their calendar. Then the dates are up to a week off.
    slack = 6 * (case.traits["unit"] == "mmwr")
    return np.array_equal(panel.counts, case.counts) and (
        np.abs((starts - case.starts).days).max() <= slack
    )


def settles(question, settings, path, case, depth=3):
    for choice in question.choices:
        answered = choice.applied_to(settings)
        try:
            if is_right(read(answered, path)[0], case):
                return True
        except Question as further:
            if (
                depth
                and str(further) != str(question)
                and settles(further, answered, path, case, depth - 1)
            ):
                return True
        except InputError:
            pass
    return False


def outcome(folder, seed, quirky=False):
    """The question that was asked, if any."""
    case = invent(seed, quirky)
    path = folder.study(case.written(folder), PLACES.to_csv(index=False))
    settings = read_settings(path)
    try:
        panel, ledger = read(settings, path)
    except Question as question:
        assert settles(question, settings, path, case), (case.traits, str(question))
        assert not any(name in str(question) for name in SURNAMES)
        return question
    assert is_right(panel, case), (case.traits, panel.counts.sum(), case.counts.sum())
    assert not ledger.table()["detail"].str.contains("|".join({*SURNAMES} - {*NAMES})).any()
    guesses = {section: settings[section] | keys for section, keys in ledger.detected.items()}
    assert is_right(read(settings | guesses, path)[0], case), guesses
    return None


@pytest.mark.parametrize("first", range(0, 160, 20))
@pytest.mark.parametrize("quirky", [False, True])
@pytest.mark.slow
def test_no_mix_gives_another_panel_and_few_are_questioned(folder, first, quirky):
    seeds = range(first, first + 20)
    asked = [invent(seed, quirky).traits for seed in seeds if outcome(folder, seed, quirky)]
    needless = [t for t in asked if t["fault"] not in UNDECIDABLE and t["language"] != "sw"]
    assert len(needless) <= 2, needless
