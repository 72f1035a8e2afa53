"""A Word document whose look is all in named styles, so that a unit's own template takes over."""

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time
from io import BytesIO
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Inches, Mm, Pt

from epiweave.catalogue import current_language
from epiweave.catalogue.formats import LRM, kept_in_order
from epiweave.report.names import on_one_line

PAGE_MM, MARGIN_MM = (210, 297), 20
TABLE_STYLE, CELL, FIGURE = "Light List Accent 1", "Table Text", "Table Figure"
# Of a column of words, in columns of figures.
WORDS_WIDTH = 1.8


class WordDocument:
    """Text goes in as text: nothing in it is read as markup, or as a field."""

    def __init__(self) -> None:
        self._document, language = docx.Document(), current_language()
        self._is_rtl = language.direction == "rtl"
        page, styles = self._document.sections[0], self._document.styles
        page.page_width, page.page_height = map(Mm, PAGE_MM)
        page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(MARGIN_MM)
        tag, normal = language.code.replace("_", "-"), styles["Normal"]
        normal.font.name, normal.font.size = "Calibri", Pt(10.5)
        normal.element.rPr.rFonts.set(qn("w:cs"), "Arial")
        normal.element.rPr.append(_element("szCs", val="21"))
        normal.element.rPr.append(_element("lang", val=tag, bidi=tag))
        if self._is_rtl:
            normal.element.get_or_add_pPr().append(_element("bidi"))
            for spaced in styles.element.xpath("//w:rPr/w:spacing"):  # It would part the letters.
                spaced.getparent().remove(spaced)
        for name, base, points in (CELL, "Normal", 9), (FIGURE, CELL, 9), ("Footer", "Normal", 8):
            style = (
                styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
            )
            style.base_style, style.font.size = styles[base], Pt(points)
            style.element.rPr.append(_element("szCs", val=str(2 * points)))
            style.paragraph_format.space_after = Pt(1)
        # Word swaps the two in a right-to-left paragraph, and figures belong on the right in any.
        side = WD_ALIGN_PARAGRAPH.LEFT if self._is_rtl else WD_ALIGN_PARAGRAPH.RIGHT
        styles[FIGURE].paragraph_format.alignment = side

    def paragraph(self, *sentences: str, style: str = "Normal") -> None:
        if text := " ".join(filter(None, sentences)):
            self._write(self._document.add_paragraph(style=style), text)

    def heading(self, text: str, level: int) -> None:
        self.paragraph(text, style=f"Heading {level}")

    def bullets(self, sentences: Iterable[str]) -> None:
        for sentence in sentences:
            self.paragraph(sentence, style="List Bullet")

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]], words: range) -> None:
        """Nothing, if it has no rows. The columns outside `words` hold figures."""
        if not rows:
            return
        table = self._document.add_table(0, len(headings), TABLE_STYLE)
        table.table_direction = int(self._is_rtl)
        shares = [WORDS_WIDTH if place in words else 1 for place in range(len(headings))]
        for column, share in zip(table.columns, shares, strict=True):
            column.width = Mm((PAGE_MM[0] - 2 * MARGIN_MM) * share / sum(shares))
        styles = [self._document.styles[CELL if each > 1 else FIGURE] for each in shares]
        for texts in headings, *rows:
            row = table.add_row()
            row._tr.get_or_add_trPr().append(_element("cantSplit"))
            for cell, text, style in zip(row.cells, texts, styles, strict=True):
                cell.paragraphs[0].style = style
                self._write(cell.paragraphs[0], text)
        table.rows[0]._tr.get_or_add_trPr().append(_element("tblHeader"))
        self._document.add_paragraph(style=CELL)

    def picture(self, png: bytes, inches: float, caption: str) -> None:
        holder = self._document.add_paragraph()
        holder.paragraph_format.keep_with_next = True
        picture = holder.add_run().add_picture(BytesIO(png), Inches(inches))
        picture._inline.docPr.set("descr", _storable(caption))
        self.paragraph(caption, style="Caption")

    def footer(self, *sentences: str) -> None:
        self._write(
            self._document.sections[0].footer.paragraphs[0], " ".join(filter(None, sentences))
        )

    def as_bytes(self, title: str, day: date) -> bytes:
        """Dated by the counts and not by the clock, so that equal results give equal files."""
        about = self._document.core_properties
        about.title, about.author, about.comments = _storable(title)[:255], "epiweave", ""
        about.created = about.modified = datetime.combine(day, time())
        self._document.save(saved := BytesIO())
        with ZipFile(saved) as dated, ZipFile(content := BytesIO(), "w") as undated:
            for name in dated.namelist():
                undated.writestr(ZipInfo(name), dated.read(name), ZIP_DEFLATED)
        return content.getvalue()

    def _write(self, paragraph: Any, text: str) -> None:
        """Word takes a direction from each run, so what is fenced off gets a run of its own."""
        for place, part in enumerate(kept_in_order(_storable(text)).split(LRM)):
            is_fenced = place % 2
            run = paragraph.add_run(f"{LRM}{part}{LRM}" if is_fenced else part)
            run.font.rtl = (self._is_rtl and not is_fenced) or None


def _storable(text: str) -> str:
    return on_one_line(text).translate({0xFFFE: None, 0xFFFF: None})


def _element(name: str, **attributes: str) -> Any:
    """What python-docx has no setting for."""
    return OxmlElement(f"w:{name}", {qn(f"w:{key}"): value for key, value in attributes.items()})
