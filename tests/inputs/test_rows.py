"""Rows are added up only where it is known why they differ."""

import numpy as np
import pytest
from inputs.studies import notes, total
from inputs.weekly import COUNTS, NAMES, PLACES, day, long, people

from epiweave.inputs.questions import Question


def split(heading, parts):
    """`parts` gives each value's cases, from the week, the place and their true cases."""
    return long(
        f"date,district,{heading},n",
        lambda t, i, n: [[day(t), NAMES[i], *row] for row in parts(t, i, n).items()],
    )


def thirds(*names):
    return lambda t, i, n: dict(zip(names, (n // 3, n // 4, n - n // 3 - n // 4, n), strict=False))


def by_chance(t, i, n):
    return np.random.default_rng([t, i]).multinomial(n, [1 / 3] * 3)


def reported(t, i, n):
    return {day(t)[:-2] + f"{d:02d}": cases for d, cases in ((26, n - n // 4), (28, n // 4))}


def with_id(more, values):
    return people(f"case_id,date,district,{more}", lambda n, *key: [[f"C{n}", *key, *values(n)]])


def with_others(heading, own, other, id_="case_id"):
    def rows(n, *key):
        return [[f"C-{2 * n}", *key, own], [f"C-{2 * n + 1}", *key, other]][: 1 + (n % 3 == 0)]

    return people(f"{id_},date,district,{heading}", rows)


PLAIN = {
    "ages under an unknown heading": split("kundi", thirds("<5", "5-14", "15 y más")),
    "ages in months and years": split("x", thirds("0-11 months", "12-59 months", "5+ years")),
    "a total in an unknown language": split("kundi", thirds("watoto", "vijana", "wazee", "wote")),
    "all ages as a range": split("Altersgruppe", thirds("00-14", "15-59", "60+", "00+")),
    "sexes": split("x", thirds("Hombre", "Mujer", "Desconocido", "Ambos sexos")),
    "clinics of each district": split("x", lambda t, i, n: {f"A{i}": n // 3, f"B{i}": n - n // 3}),
    "clinics and their district": split(
        "x", lambda t, i, n: thirds(f"A{i}", f"B{i}", f"C{i}", NAMES[i])(t, i, n)
    ),
    "classes of cases": split(
        "status", lambda t, i, n: {"confirmed": n * (t % 3) // 2, "probable": n - n * (t % 3) // 2}
    ),
    "discarded cases": split("estado", lambda t, i, n: {"confirmado": n, "descartado": 4}),
    "measures": split("variable", lambda t, i, n: {"Cas": n, "Décès": n // 5, "Taux": n / 3.7}),
    "new beside running": split(
        "type", lambda t, i, n: {"new": n, "cumulative": COUNTS[: t + 1, i].sum()}
    ),
    "numbered versions": split("revision", lambda t, i, n: {9: n + (t > 9), 10: n}),
    "what came in on each day": split("report_date", reported).replace("n\n", "cases\n", 1),
    "a suppressed part beside its total": split(
        "age",
        lambda t, i, n: {"0-4": "<5" if 0 < n // 4 < 5 else n // 4, "5+": n - n // 4, "All": n},
    ),
    "a column an age group": long(
        "date,district,0-4,5-14,15+",
        lambda t, i, n: [[day(t), NAMES[i], *thirds(1, 2, 3)(t, i, n).values()]],
    ),
    "a column a sex, and their total": long(
        "date,district,cases_male,cases_female,cases_all",
        lambda t, i, n: [[day(t), NAMES[i], n // 2, n - n // 2, n]],
    ),
    "a laboratory value": with_id("Thrombozyten Anzahl", lambda n: [40 + n * 7 % 200]),
    "a Ct value and no id": people(
        "date,district,ct_value", lambda n, *key: [[*key, 15 + n * 7 % 20]]
    ),
    "serotypes": split(
        "serotype", lambda t, i, n: dict(zip("123", by_chance(t, i, n), strict=True))
    ),
    "discarded in Polish": with_others("klasyfikacja", "potwierdzony", "wykluczony"),
    "a bare value": with_id("value", lambda n: [15 + n * 7 % 20]),
    "a weight of one": with_id("count", lambda n: [1]),
    "a negative test of a confirmed case": with_id(
        "status,pcr", lambda n: ["confirmed", ["negative", "positive"][n % 2]]
    ),
    "grades of one disease": with_id("diagnosis", lambda n: [["Dengue", "Dengue grave"][n % 2]]),
    "other illnesses of the patient": with_id(
        "comorbidity", lambda n: [["malaria", "hepatitis"][n % 2]]
    ),
    "households": people(
        "household_id,date,district,sex", lambda n, *key: [[f"H{n // 2}", *key, "MF"[n % 2]]]
    ),
    "cases numbered in each district": people(
        "case no,date,district",
        lambda n, date, name, seen=dict.fromkeys(NAMES, 0): [  # noqa: B008
            [seen.update({name: seen[name] + 1}) or f"N{seen[name]}", date, name]
        ],
    ),
    "a row for each sample": people(
        "sample_id,patient_id,date,district",
        lambda n, *key: [[f"S{n}-{k}", 5000 + n * 37 % 1009, *key] for k in range(1 + n % 2)],
    ),
    "discarded in French": with_others("Classification finale", "Confirmé", "Cas écarté"),
    "discarded as a flag": with_others("discarded", "no", "yes"),
    "not discarded": with_others("status", "not discarded", "discarded"),
}


@pytest.mark.parametrize("name", PLAIN)
def test_what_is_plain_is_read(folder, name):
    assert folder.read(PLAIN[name], PLACES).panel.counts.tolist() == COUNTS.tolist()


# A file, and what the question must name.
OPEN = {
    "an unknown column": (
        split("x", lambda t, i, n: {"a": n // 2, "b": n - n // 2}),
        "'x'.*'a' \\(",
    ),
    "suspected include confirmed": (
        split("status", lambda t, i, n: {"suspected": n, "confirmed": n // 3}),
        f"'suspected' \\({COUNTS.sum()}\\)",
    ),
    "nested ages": (
        split(
            "age", lambda t, i, n: thirds("0-4", "5-14", "15+")(t, i, n) | {"0-14": n // 3 + n // 4}
        ),
        "'0-14' overlap",
    ),
    "a total with more than its parts": (
        split("age", lambda t, i, n: {"0-4": n // 3, "5+": n // 2, "Total": n}),
        "'Total' looks like the total",
    ),
    "an unknown total with more than its parts": (
        split("age", lambda t, i, n: {"0-4": n // 3, "5+": n - n // 3 - (n > 20), "wote": n}),
        "'wote' is about the sum",
    ),
    "a letter for both sexes, with the unknown": (
        split("sex", lambda t, i, n: {"M": n // 3, "F": n // 3, "T": n}),
        "'T' is about the sum",
    ),
    "a type beside its subtype": (
        split("subtype", lambda t, i, n: {"A": n, "H3": n - by_chance(t, i, n)[0] // 2, "B": 9}),
        "'A' is never less than 'H3'",
    ),
    "classes in code": (with_others("CLASSI_FIN", "A", "E"), "'CLASSI_FIN'.*discarded"),
    "not that disease": (with_others("outcome", "measles", "Non-measles"), "ruled out"),
    "diseases by ICD code": (with_others("cie10", "A90", "B05"), "several diseases"),
    "outcomes": (
        split("outcome", lambda t, i, n: {"died": n // 4, "discharged": n - n // 4}),
        "different measures",
    ),
    "diseases that share no week": (
        split("disease", lambda t, i, n: {"Lassa fever": n} if n else {"Anthrax": 1}),
        "several diseases.*'Anthrax'",
    ),
    "corrections with a remark": (
        split("comment", lambda t, i, n: {"": n + 2, "corrected": n} if t == 5 else {"": n}),
        "repeated: last",
    ),
    "two columns of cases": (
        long(
            "date,district,cases_lab,cases_clinic", lambda t, i, n: [[day(t), NAMES[i], n, n // 3]]
        ),
        "'cases_lab' \\(.*cases.count",
    ),
    "diseases in a line list": (
        with_others("penyakit", "Leptospirosis", "Antraks"),
        "several diseases",
    ),
    "diseases under an unknown heading": (
        with_others("x", "Sarampo", "Rubéola"),
        "several diseases",
    ),
    "negative results": (with_others("resultado", "positivo", "negativo"), "'negativo' \\("),
    "a case seen again": (
        people(
            "Patient ID,date,district",
            lambda n, *key: [[f"P{n}", *key], [f"P{n}", day(11), key[1]]][: 1 + (n == 4)],
        ),
        "line 6 and line 7",
    ),
    "a suspect who was discarded later": (
        people(
            "case_id,date,district,status",
            lambda n, *key: (
                [[f"C{n}", *key, "confirmed"]]
                + [["X1", *key, s] for s in ("suspected", "discarded") if n == 9]
            ),
        ),
        "repeat the id",
    ),
}


@pytest.mark.parametrize("name", OPEN)
def test_what_is_open_is_asked_and_a_line_that_is_offered_settles_it(folder, name):
    content, cause = OPEN[name]
    with pytest.raises(Question, match=f"(?s){cause}") as asked:
        folder.read(content, PLACES)
    readings = (folder.read((content, c.settings), PLACES) for c in asked.value.choices)
    assert any(np.array_equal(inputs.panel.counts, COUNTS) for inputs in readings)


def test_choosing_rows_by_one_column_keeps_the_guards_on_the_others(folder):
    content = people(
        "date,district,disease,status",
        lambda n, *key: [
            [*key, "measles", "confirmed"],
            [*key, "measles", "discarded"],
            [*key, "mumps", "confirmed"],
        ],
    )
    inputs = folder.read((content, {"where": {"disease": "measles"}}), PLACES)
    assert inputs.panel.counts.tolist() == COUNTS.tolist()
    assert total(inputs, "not_a_case", "change") == -COUNTS.sum()
    with pytest.raises(Question, match=r"where: {status: confirmed, disease: measles}"):
        folder.read((content, {"where": {"status": "confirmed"}}), PLACES)


def test_what_is_left_out_is_recorded_with_its_cases(folder):
    assert total(folder.read(PLAIN["all ages as a range"], PLACES), "total_skipped") == COUNTS.sum()
    samples = folder.read(PLAIN["a row for each sample"], PLACES)
    assert notes(samples, "repeated_case", "change") == [[-(COUNTS.sum() // 2)]]
    each = folder.read((PLAIN["a row for each sample"], {"repeated": "sum"}), PLACES)
    assert each.panel.counts.sum() == total(samples, "file_total")


def test_running_totals_by_age_may_be_listed_only_when_they_change(folder):
    young = COUNTS // 5

    def changed(t, i, n):
        parts = {"0-4": young, "5+": COUNTS - young}
        return {age: own[: t + 1, i].sum() for age, own in parts.items() if own[t, i]}

    inputs = folder.read((split("age", changed), {"cumulative": True}), PLACES)
    assert inputs.panel.counts.tolist() == COUNTS.tolist()
