"""Panels in random forms read back equal, and mangled files end in a message or a panel."""

import csv
import gzip
import io
import random
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from inputs.studies import CASES, PLACES, total
from inputs.test_forms import ACROSS, DOWN, ORDINARY, workbook
from inputs.test_localities import layer
from inputs.test_model_inputs import BY_DATE, LISTED

from epiweave import InputError

NAMES = ["Évora", "Saint-Denis", "Köln", "L'Aquila", "Peña, La", "None", "São João", "Total Hill"]
DATE_STYLES = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%y", "%d %b %Y", "%Y-%m-%d 18:00:00"]
ARABIC_DIGITS = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")


def random_rows(rng, counts, dates, labels, form, write_count):
    """The header and the rows of a table of counts."""
    cells = [[write_count(int(count)) for count in row] for row in counts]
    sums = counts.sum(axis=1).tolist()
    with_totals = rng.random() < 0.5
    if form == "dates_across":
        rows = [
            [label, *column] for label, column in zip(labels, zip(*cells, strict=True), strict=True)
        ]
        rng.shuffle(rows)
        return ["Place", *dates], rows + [["Total", *map(write_count, sums)]] * with_totals
    if form == "localities_across":
        rows = [
            [d, *row] + [write_count(s)] * with_totals
            for d, row, s in zip(dates, cells, sums, strict=True)
        ]
        rng.shuffle(rows)
        return ["Date", *labels] + ["Total"] * with_totals, rows
    if form == "line_list":
        header = ["Report date", "Area", "Age"]
        rows = [
            [dates[t], labels[i], rng.randrange(90)]
            for t, i in np.ndindex(counts.shape)
            for _ in range(counts[t, i])
        ]
    else:
        header = [rng.choice(["DATE", "day"]), rng.choice(["locality", "County"]), "Cases"]
        rows = [[dates[t], labels[i], cells[t][i]] for t, i in np.ndindex(counts.shape)]
    rng.shuffle(rows)
    order = rng.sample(range(3), 3)
    return [header[n] for n in order], [[row[n] for n in order] for row in rows]


def random_file(rng, counts, dates, ids):
    form = rng.choice(["long", "dates_across", "localities_across", "line_list"])
    container = rng.choice(["csv", "csv", "gzip", "excel", "parquet"])
    encoding = rng.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"])
    if form == "line_list":
        counts = counts % 4 + 1
    written = counts.cumsum(axis=0) if form != "line_list" and rng.random() < 0.4 else counts
    styles = [
        str,
        str,
        lambda n: f"{n:,}",
        lambda n: f"{n:,}".replace(",", "."),
        lambda n: f"{n}.0",
    ]
    styles += [lambda n: str(n).translate(ARABIC_DIGITS)] * (encoding != "cp1252")
    write_count = int if container in ("excel", "parquet") else rng.choice(styles)
    spellings = [ids, [f"{int(id_)}.0" for id_ in ids], NAMES, [name.upper() for name in NAMES]]
    typed = container == "excel" and rng.random() < 0.5
    days = dates.to_pydatetime() if typed else dates.strftime(rng.choice(DATE_STYLES))
    header, rows = random_rows(rng, written, list(days), rng.choice(spellings), form, write_count)
    if container == "parquet":
        return pd.DataFrame(rows, columns=header).to_parquet(), counts

    rows.insert(rng.randrange(len(rows)), [])
    titles = rng.choice([[], [["Cases to date"], []], [["Ministry"], ["Updated", "1 May 2021"]]])
    footnotes = rng.choice([[], [[], ["* Provisional"], ["Source: the ministry, 2021"]]])
    rows = [*titles, header, *rows, *footnotes]
    if container == "excel":
        return workbook(data=rows), counts
    quoting = rng.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text := io.StringIO(), delimiter=rng.choice(",;\t|"), quoting=quoting).writerows(
        rows
    )
    content = text.getvalue().encode(encoding)
    return gzip.compress(content) if container == "gzip" else content, counts


@pytest.mark.parametrize("seed", range(60))
def test_a_panel_in_a_random_form_reads_back_equal(folder, seed):
    rng, numbers = random.Random(seed), np.random.default_rng(seed)
    ids = [f"{id_:05d}" for id_ in rng.sample(range(1, 57000), len(NAMES))]
    places = pd.DataFrame({"locality": ids, "name": NAMES, "population": 10**6, "lat": 34})
    dates = pd.date_range("2020-01-01", periods=400)[rng.randrange(365)]
    dates = pd.date_range(dates, periods=rng.randrange(32, 45), freq=rng.choice(["D", "D", "7D"]))
    counts = numbers.poisson(np.geomspace(2, 3000, len(ids)), (len(dates), len(ids)))
    content, counts = random_file(rng, counts, dates, ids)

    inputs = folder.read(content, places.assign(lon=range(len(ids))).to_csv(index=False))
    assert inputs.panel.counts.tolist() == counts.tolist()
    assert inputs.panel.dates.tolist() == dates.tolist()
    assert total(inputs, "file_total") == counts.sum()


SPLINTERS = [
    *(b",", b";", b'"', b"\n", b"\r", b"\0", b"\xff", b"-", b".", b" ", b"", b"9" * 30, b"1e999"),
    *(b"Total", b"NA", b"<5", b"nan", b"0", b"null", b"9999-12-31", b"1/2/20", b"date", b"c"),
    *("²".encode(), "٣".encode(), b"@3@", b"[]"),
]


def mangled(rng, content):
    content = content.encode() if isinstance(content, str) else content
    for _ in range(rng.choice([1, 1, 2, 5])):
        start = rng.randrange(len(content) + 1)
        stop = start + rng.choice([0, 1, 2, 10, 40])
        splinter = rng.choice([*SPLINTERS, rng.randbytes(2), content[start:stop] * 2])
        content = content[:start] + splinter + content[stop:]
    return content


SAMPLES = {
    "cases": [
        CASES,
        ACROSS,
        DOWN,
        *(ORDINARY[name] for name in ("gzip", "excel", "parquet", "utf-16")),
    ],
    "localities": [PLACES, layer().set_geometry(layer().representative_point()).to_json()],
    "population": ["id,pop\n01001,5\nNA,6\nc,7\n"],
    "mapping": ["from,to,name\nc,NA,South\nOld,01001,\n"],
    "links": [LISTED, ",01001,NA,c\n01001,0,2.5,0\nNA,1,0,0\nc,0,1200,9\n"],
    "covariates": [BY_DATE, "locality,rain\nc,3\n1001,0.5\nNA,2\n"],
}
MODELS = {"links": {"coupling": "links"}, "covariates": {"covariates": {"rain": ["within"]}}}
OPTIONS = [
    {},
    {},
    {"cumulative": True, "missing": [""]},
    {"unmatched": "drop", "suppressed": "low"},
]


def fuzz(folder, section, seeds):
    """How many of the mangled files were read. Any error but InputError escapes."""
    read = 0
    for seed in seeds:
        rng = random.Random(f"{section} {seed}")
        file = mangled(rng, rng.choice(SAMPLES[section]))
        files = {section: (file, rng.choice(OPTIONS) if section == "cases" else {})}
        with suppress(InputError):
            folder.read(files=files, model=MODELS.get(section, {}))
            read += 1
    return read


@pytest.mark.parametrize("section", SAMPLES)
def test_mangled_files_end_in_a_message_or_a_panel_that_reconciles(folder, section):
    runs = 20 * len(SAMPLES[section])
    assert 0 < fuzz(folder, section, range(runs)) < runs
