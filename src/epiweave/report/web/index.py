"""index.html: the signals of every disease, on one page that needs no script."""

from epiweave.catalogue import current_language
from epiweave.report.story.overview import Overview
from epiweave.report.web.signal_pictures import SmallMap, small_map
from epiweave.report.web.templating import environment, source
from epiweave.store.files import file_hash

STYLES = ("base", "sections", "signals", "index")


def build_index(overview: Overview) -> str:
    """Diseases with the same localities share one drawing of them."""
    maps: dict[str, SmallMap] = {}
    map_of = {}
    for name, each in overview.diseases.items():
        map_of[name] = key = f"map-{file_hash(each.run.layout.shapes)[:12]}"
        if key not in maps:
            maps[key] = small_map(each.run.shapes[each.now["locality"]])
    page = environment().get_template("index.html")
    return page.render(
        overview=overview,
        study=overview.study,
        language=current_language(),
        maps=maps,
        map_of=map_of,
        styles=source(*(f"styles/{name}.css" for name in STYLES)),
    )
