from itertools import pairwise

import numpy as np
import pytest
from pypdf import PdfReader

from epiweave.report.page import Page
from epiweave.report.style import save_figure


@pytest.mark.parametrize("width", [15, 90, 400])
def test_each_line_takes_all_the_words_that_fit_and_no_more(width):
    rng, page = np.random.default_rng(width), Page()
    text = " ".join(rng.choice(["a", "Wave", "ill", "transmission"], 120))
    lines = page.wrap(text, width, 8)
    assert " ".join(lines) == text
    assert all(page.measure(line, 8) <= width for line in lines if " " in line)
    assert all(page.measure(f"{a} {b.split()[0]}", 8) > width for a, b in pairwise(lines))


def test_a_pdf_keeps_its_text_and_embeds_no_layout_tables(tmp_path):
    page = Page()
    page.text(50, 500, "Forlì, Škofja Loka", 10)
    save_figure(page.figure, tmp_path / "page.pdf", simulated=False)
    (read,) = PdfReader(tmp_path / "page.pdf").pages
    assert read.extract_text() == "Forlì, Škofja Loka"
    fonts = [font["/DescendantFonts"][0] for font in read["/Resources"]["/Font"].values()]
    embedded = b"".join(font["/FontDescriptor"]["/FontFile2"].get_data() for font in fonts)
    assert b"glyf" in embedded
    assert b"GPOS" not in embedded
