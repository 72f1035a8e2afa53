"""A preset's source is what the report quotes, so it must say how far the preset can be trusted."""

from epiweave.study.forecast import PRESETS, GenerationTime


def source_of(preset):
    return GenerationTime.model_validate(preset).source


def test_a_preset_says_if_it_was_not_checked_against_its_source():
    checked = {name for name in PRESETS if "not checked" not in source_of(name)}
    assert checked == {"ebola", "influenza", "measles"}


def test_mpox_is_that_of_2022():
    assert "outbreak of 2022" in source_of("mpox")
