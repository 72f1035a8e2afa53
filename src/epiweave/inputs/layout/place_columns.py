"""Which columns give a case's place: its locality, with its province or not, or a point."""

from epiweave.inputs.layout.tables import Stream
from epiweave.inputs.place.gazetteer import Gazetteer
from epiweave.inputs.place.joins import key_of, names_places
from epiweave.inputs.place.points import with_localities
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import is_number
from epiweave.study.inputs import CasesOptions


def find_places(
    stream: Stream,
    among: list[int],
    options: CasesOptions,
    gazetteer: Gazetteer,
    *,
    or_first: bool = False,
) -> tuple[Stream, list[int]]:
    """The columns that give a row's place. The last of them comes back as its whole label."""
    table = stream.head
    lon, lat = (
        [column for column in table.headed(vocabulary, among) if table.holds(column, is_number)]
        for vocabulary in (words.LON, words.LAT)
    )
    if options.locality is None and (
        options.lon or (lon and lat and not names_places(table, among, gazetteer))
    ):
        y, x = table.require("lat", lambda: lat), table.require("lon", lambda: lon)
        table.origin.note("matched", "each row is in the locality that holds its point")
        return stream.map(lambda block: with_localities(block, x, y, options, gazetteer)), [y, x]
    key = key_of(table, among, gazetteer, or_first=or_first)
    return stream.map(key.labelled), key.columns if key.is_code else key.columns[-1:]
