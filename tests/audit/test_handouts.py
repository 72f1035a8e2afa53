"""Edits to what people decide from. Each also updates the file's hash in the manifest."""

import io
import json
import re
from fnmatch import fnmatchcase
from random import Random

import pytest
from audit import changes
from audit.changes import in_block, in_brief, in_geopackage, in_map, in_text, in_workbook
from pypdf import PdfWriter

from epiweave.audit.findings import Findings
from epiweave.audit.handouts.brief import check_brief
from epiweave.audit.handouts.layers import check_layers
from epiweave.audit.handouts.maps import check_maps
from epiweave.audit.handouts.page import check_page
from epiweave.audit.handouts.workbook import check_workbook
from epiweave.audit.output import Output

CHECKS = {
    **{"html": check_page, "xlsx": check_workbook, "png": check_maps, "pdf": check_brief},
    **dict.fromkeys(["gpkg", "geojson"], check_layers),
}


def swap_shapes(content):
    first, second, *_ = (layer := json.loads(content))["features"]
    first["geometry"], second["geometry"] = second["geometry"], first["geometry"]
    return json.dumps(layer).encode()


def swap_rows_of_pixels(image, texts):
    """The first two names change places, and the image still says what it said."""
    names = [text["pixel"] for text in texts if text["gid"] == "name"][:2]
    boxes = [(int(x), image.height - int(y) - 30) for x, y in names]
    rows = [image.crop((x, y, x + 400, y + 40)) for x, y in boxes]
    for row, box in zip(rows, reversed(boxes), strict=True):
        image.paste(row, box)


def retold(gid, text):
    return lambda _, texts: next(each for each in texts if each["gid"] == gid).update(text=text)


def swap_pages(content):
    writer = PdfWriter()
    writer.append(io.BytesIO(content), pages=[1, 0])
    writer.write(packed := io.BytesIO())
    return packed.getvalue()


def reverse(values):
    return values[::-1]


FIRST_TWO = r'(<ol class="first">\s*)(<li>.*?</li>\s*)(<li>.*?</li>\s*)'
EDITS = [
    *((f"{n}.geojson", swap_shapes, "shape of") for n in ("priority", "recommended")),
    ("inputs/localities.geojson", swap_shapes, "does not lie at"),
    ("recommended.geojson", in_text('"name": "Twin"', '"name": "Other"'), "name in the layer"),
    ("priority.geojson", in_text('"fingerprint": "', '"fingerprint": "0'), "fingerprint"),
    ("report.html", lambda _: b"<html>All is well.</html>", "no readable block"),
    ("report.html", in_block("study", "places", "name", change=reverse), "name"),
    ("report.html", in_block("study", "advice", "chosen", 0), "chosen"),
    ("report.html", in_block("study", "advice", "rows", "averted", 3), "averted for 003"),
    ("report.html", in_block("study", "windows", 1, "setSize"), "set in window 2"),
    ("report.html", in_block("window-3", "orders", "recommended", change=reverse), "recommended"),
    ("report.html", in_block("window-2", "orders", "cascade", change=reverse), "order in window 2"),
    ("report.html", in_block("window-2", "recent", 5), "new cases in window 2 for 005"),
    ("report.html", in_block("series", "fit", "values", "observed", 2, 9), "a count for 002"),
    ("report.html", in_block("series", "forecast", "values", "q50", 2, 0), "q50 for 002"),
    ("report.html", in_text(FIRST_TWO, r"\1\3\2"), "the recommended list"),
    ("report.html", in_text("<li>There is no steady state.*?</li>", ""), "warnings"),
    ("report.html", in_text('id="fingerprint">....', 'id="fingerprint">0000'), "fingerprint"),
    (
        "priority.xlsx",
        in_workbook("worksheets/sheet2", '(r="A5".*?<v>)2', r"\g<1>9"),
        "rank in Rec",
    ),
    ("priority.xlsx", in_workbook("worksheets/sheet5", "<v>", "<f>1+1</f><v>"), "formula"),
    ("priority.xlsx", in_workbook("sharedStrings", ">São Tomé<", ">Other<"), "name in Priorities"),
    ("priority.xlsx", in_workbook("sharedStrings", "is no steady", "is a steady"), "warnings"),
    ("priority.xlsx", lambda content: content[:-99], "not a readable workbook"),
    ("priority.gpkg", in_geopackage("update recommended set chosen = 1"), "chosen in recommended"),
    ("priority.gpkg", in_geopackage("update backbone set weight = 1 where fid = 3"), "weight"),
    *(
        (
            "priority.gpkg",
            in_geopackage(f"update {n} set geom = (select max(geom) from {n})"),
            words,
        )
        for n, words in (("priorities", "shape of"), ("backbone", "does not end"))
    ),
    ("priority.png", in_map(swap_rows_of_pixels), "its pixels do not show"),
    ("recommended.png", in_map(retold("name", "Town 9")), "in the place of"),
    ("recommended.png", in_map(retold("expected_cases", "1")), "the printed expected_cases"),
    ("recommended.png", in_map(retold("doses", "1")), "the printed doses"),
    ("report.html", in_text(r"\d doses, 100%", "0 doses, 99%"), "the first screen gives"),
    ("priority.png", in_map(retold("warning", "")), "lacks the warning"),
    ("priority.png", in_map(retold("fingerprint", "Fingerprint 0")), "fingerprint"),
    ("brief.pdf", in_brief("stayed"), "other figures"),
    ("brief.pdf", in_brief("Twin (001)"), "the list"),
    ("brief.pdf", swap_pages, "does not open with"),
]


@pytest.mark.parametrize(("name", "edit", "words"), EDITS, ids=[f"{n} {w}" for n, _, w in EDITS])
def test_an_edit_to_a_hand_out_is_found(handed_out, name, edit, words):
    handed_out.write(name, edit((handed_out.root / name).read_bytes()))
    CHECKS[name.rpartition(".")[2]](Output(handed_out.root), findings := Findings(handed_out.root))
    assert [each for each in findings.found if each.file == name and words in each.fault], findings


def test_the_command_checks_every_hand_out(handed_out):
    edits = {name: edit for name, edit, _ in EDITS}
    for name, edit in edits.items():
        handed_out.write(name, edit((handed_out.root / name).read_bytes()))
    assert {line.partition(":")[0] for line in handed_out.faults().splitlines()} >= set(edits)


def test_a_warning_that_is_gone_from_every_table_is_still_due(folder):
    folder.edit("priority.json", lambda record: record.update(warnings=[], notices=[]))
    folder.edit("priority.csv", lambda table: table.assign(warnings=""))
    assert "priority.json: lacks the warning 'too_few_windows'" in folder.faults()


def test_any_results_warnings_are_its_notices(folder):
    folder.edit("forecast/forecast.json", lambda record: record["warnings"].clear())
    assert folder.faults().startswith("forecast/forecast.json: the length of the warnings is 0")


@pytest.mark.slow
def test_one_changed_value_is_caught_or_its_file_is_said_to_be_only_hashed(folder, handed_out):
    printed = (
        handed_out.audit().stdout.partition("for the rest only hashed:")[2].partition("\n\n")[0]
    )
    hashed = re.split(r"[\s,]+", printed)
    names, random = sorted(handed_out.record("manifest.json")["files"]), Random(17)
    # The last of each kind: the first window was not fitted, so its tables are empty.
    kinds = {re.sub(r"/\d+[/_]", "/", name): name for name in names if "windows/03" not in name}
    whole = [n for n in kinds.values() if not any(fnmatchcase(n, each) for each in hashed)]
    assert {"priority.csv", "recommended.geojson", "windows/02/edges.csv"} < set(whole)
    assert len(whole) < len(kinds) / 2
    for name in 2 * whole:
        before = (folder.root / name).read_bytes()
        folder.write(name, after := changes.in_any(name, before, random))
        assert folder.audit().exit_code == 1, (name, set(after.split()) ^ set(before.split()))
        folder.write(name, before)


def test_a_new_result_is_said_to_be_only_hashed(folder):
    entry = {"sha256": "", "rule": "", "inputs": []}
    folder.edit("manifest.json", lambda record: record["files"].update({"inputs/new.csv": entry}))
    folder.write("inputs/new.csv", "a\n1\n")
    in_part, only = folder.audit().stdout.partition("Checked in part")[2].split("Only hashed:")
    assert "inputs/new.csv" in only
    assert "priority.json" in in_part
