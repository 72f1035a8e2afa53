import subprocess
import sys

import numpy as np
import pytest

from epiweave.audit.comparator_models import _log_density
from epiweave.network.tails import compare_tails

UNIFORM = np.random.default_rng(1).random(600)


def laws_of(values):
    alpha = 1 + 1 / np.log(values / values.min()).mean()
    record = compare_tails([0, 1e-9, *values], len(values), alpha)
    return {law["law"]: law for law in record["laws"]}, record["sentences"][0]


def test_a_steep_power_law_is_recovered_and_beats_the_exponential():
    laws, sentence = laws_of(1e-4 * UNIFORM ** (-1 / 2.8))
    assert laws["power_law"]["parameters"]["alpha"] == pytest.approx(3.8, abs=0.25)
    assert [law["verdict"] for law in laws.values()] == [None, "alike", "alike", "worse"]
    assert sentence.endswith("the exponential law fits worse.")


def test_a_cut_off_is_found():
    values = np.random.default_rng(2).pareto(0.8, 3000) + 1
    values = values[np.random.default_rng(3).random(3000) < np.exp(-values / 20)]
    law = laws_of(values)[0]["truncated_power_law"]
    assert law["verdict"] == "better"
    assert list(law["parameters"].values()) == pytest.approx([1.8, 1 / 20], rel=0.25)


@pytest.mark.parametrize(
    "values",
    [UNIFORM**-0.6, UNIFORM**-3, 1 - np.log(UNIFORM), 1 + UNIFORM / 10, UNIFORM[:10] ** -1],
)
def test_the_audit_s_densities_give_powerlaw_s_likelihoods(values):
    for law in laws_of(values)[0].values():
        expected = _log_density(values / values.min(), law).sum()
        assert law["loglik"] == pytest.approx(expected, rel=1e-5, abs=1e-3), law


@pytest.mark.parametrize(("size", "alpha"), [(None, None), (600, 2e6)])
def test_no_tail_is_no_comparison(size, alpha):
    record = compare_tails(1 + UNIFORM / 1e6, size, alpha)
    assert record["laws"] == []
    assert "too alike" in record["sentences"][0]


def test_no_step_loads_statsmodels_or_powerlaw_before_it_needs_them():
    code = """if True:
        import importlib, pkgutil, sys, epiweave.steps
        for module in pkgutil.iter_modules(epiweave.steps.__path__):
            importlib.import_module(f"epiweave.steps.{module.name}")
        import epiweave.audit.auditing, epiweave.model.baseline, epiweave.report.web.build
        print(sorted({"statsmodels", "powerlaw"} & set(sys.modules)))
    """
    done = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)
    assert done.stdout.strip() == "[]"
