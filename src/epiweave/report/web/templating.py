"""The templates of the pages, with what all of them may call."""

import re
from functools import cache
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape

from epiweave.catalogue import N_, label, machine_made, tr, written
from epiweave.core.notices import Notice, notices_in, reason_in, sentences_of, statements_in
from epiweave.report.web.packing import encode
from epiweave.report.web.signal_pictures import band_chart

HERE = Path(__file__).parent


@cache
def environment() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(HERE / "templates"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {
        "written": written,
        "label": label,
        "prose": _prose,
        "css": _css_string,
        "notices": notices_in,
        "statements": statements_in,
        "reason": reason_in,
        "sentences": sentences_of,
    }
    templates.globals |= {"tr": tr, "N_": N_, "Notice": Notice, "source": source}
    templates.globals |= {"font": _font, "band_chart": band_chart, "machine_made": machine_made}
    return templates


def source(*paths: str) -> Markup:
    """Files that go into a page as they are."""
    return Markup("\n".join((HERE / path).read_text(encoding="utf-8") for path in paths))


def _font(name: str) -> str:
    return encode((HERE / "vendor" / f"{name}-normal.woff2").read_bytes())


def _css_string(text: str) -> Markup:
    """With every mark escaped, so that no wording can end the string or the style."""
    return Markup('"' + re.sub(r"[^\w .:,-]", lambda mark: f"\\{ord(mark[0]):06x}", text) + '"')


def _prose(sentence: str) -> Markup:
    """Escaped text, in which a setting between backticks is shown as code."""
    return Markup(re.sub(r"`([^`]+)`", r"<code>\1</code>", str(escape(str(sentence)))))
