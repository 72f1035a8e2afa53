"""The blocks of data that the page's scripts read. A locality is its row in the panel."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from epiweave.control.budget import doses_for
from epiweave.control.recommendation import has_grounds
from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import Calendar
from epiweave.core.notices import notices_in, reason_in, sentences_of
from epiweave.network.backbone import Sieve
from epiweave.network.cascade.connectivity import PRIORITY_LOSS, in_priority_set
from epiweave.network.transmission import Transmission
from epiweave.report import vocabulary as keys
from epiweave.report.basemap import lay_flat
from epiweave.report.charts import loss_close_up
from epiweave.report.series import (
    fitted_counts,
    last_counts,
    lead_in,
    national_counts,
    nowcast_counts,
    past_forecast_tables,
)
from epiweave.report.story.answers import CERTAINTIES, certainty_of
from epiweave.report.story.columns import COLUMNS, heading_of, recent_span
from epiweave.report.story.signals import Unusual
from epiweave.report.story.situation import CurrentGrowth
from epiweave.report.style import INK, MUTED, PALETTE
from epiweave.report.web.advice_blocks import advice_block, budget_block, record_tables
from epiweave.report.web.geometry import map_geometry
from epiweave.report.web.packing import columns, days, numbers
from epiweave.report.web.wording import wording_block
from epiweave.store.run import Run
from epiweave.store.window import Window
from epiweave.store.windows import open_transmission
from epiweave.strategies import STRATEGIES
from epiweave.study.control import UNITS
from epiweave.study.network import NetworkSettings

MOST_LINKS = 12_000  # More would only blacken the map.
MAIN_LINKS = 5
CARD_POINTS = 106  # Two years of weeks, or a season of days. More would hide the present.
CURVE_POINTS, GROWTH_STEPS = 200, 120
QUANTILES = ("q05", "q25", "q50", "q75", "q95")
CHANGE_COLOURS = {"entered": "#C44E00", "left": PALETTE["sky"], "stayed": "#6B737C"}
GROUP_COLOURS = [colour for name, colour in PALETTE.items() if name != "black"]

Block = dict[str, Any]


def blocks_of(run: Run) -> Iterator[tuple[str, Block]]:
    yield "study", _study(run)
    yield "charts", _charts(run)
    yield "series", _series(run)
    for window in run.windows:
        yield f"window-{window.number}", _window(run, window)


def _signals(unusual: Unusual) -> Block:
    return {"status": unusual.now["status"].tolist(), "raised": unusual.raised.index.tolist()}


def _study(run: Run) -> Block:
    study, panel, budget = run.study, run.panel, run.study.budget
    table = run.listing.table.set_index("locality").loc[panel.ids]
    population = table["population"].to_numpy(float)
    return {
        "wording": wording_block(),
        "columns": {key: [heading_of(run, key), form] for key, (_, form) in COLUMNS.items()},
        "recentSpan": str(recent_span(run)),
        "simulated": study.is_simulated,
        "step": panel.calendar.unit,
        "period": panel.calendar.period,
        "daysToEnd": (run.listing.counts_to - run.listing.last_day).days,
        "events": [event.model_dump(mode="json") for event in study.events],
        "priorityLoss": PRIORITY_LOSS,
        "lossCloseUp": loss_close_up(run.listing),
        "steadyState": run.record("network_summary")["steady_state"],
        "certainties": CERTAINTIES,
        "components": {name: key._asdict() for name, key in keys.COMPONENT_KEYS.items()},
        "strategies": [
            {"key": name, "needsFit": "cascade" in STRATEGIES[name].needs, **key._asdict()}
            for name, key in keys.STRATEGY_KEYS.items()
        ],
        "advice": advice_block(run),
        "budget": budget_block(run),
        "signals": _signals(Unusual(run)) if run.layout.signals.is_file() else None,
        "colours": {
            "shades": study.report.shades,
            "ink": INK,
            "muted": MUTED,
            "inPart": keys.IN_PART,
            "rest": "#FFFFFF" if any(shape.area for shape in run.shapes) else "#DDE1E5",
            "link": keys.LINK,
            "cases": keys.CASES_SHADES,
            "forecast": keys.FORECAST_SHADES,
            "series": [keys.OWN_FIT, keys.LATEST_FIT],
            "groups": GROUP_COLOURS,
            **CHANGE_COLOURS,
        },
        "places": {
            "id": panel.ids.tolist(),
            "name": table["name"].tolist(),
            "population": numbers(population),
            "doses": numbers(doses_for(np.maximum(population, 1), budget)),
            "region": panel.localities["region"].tolist() if "region" in panel.localities else None,
            "drawsShare": numbers(table["draws_share"]),
            "backbonesShare": numbers(table["backbones_share"]),
            "rankLow": numbers(table["rank_low"]),
            "rankHigh": numbers(table["rank_high"]),
            "certainty": numbers(certainty_of(table).astype(float)),
        },
        "basemap": map_geometry(lay_flat(run.shapes[panel.ids].tolist(), run.outline)),
        "curve": columns(panel.national()[["date", "cases"]]),
        "windows": [
            {
                "number": window.number,
                "lastDay": window.fit["last_day"],
                **{key: window.fit[key] for key in ("fitted", "converged")},
                "reason": None if window.fit["fitted"] else reason_in(window.fit).sentence,
                "warnings": sentences_of(notices_in(window.fit)),
                "switched": [str(window.switch)] if window.switch else [],
                "setSize": int(in_priority_set(_losses(window.ranking)).sum()),
            }
            for window in run.windows
        ],
    }


def _window(run: Run, window: Window) -> Block:
    panel, settings = run.panel, run.study.windows
    stop = panel.windows(settings)[window.number - 1].stop
    recent = panel.counts[max(0, stop - settings.interval(panel.step_days)) : stop]
    ranks = run.table("strategies")
    ranks = ranks[ranks["window"] == window.number].set_index("locality").reindex(panel.ids)
    # The table has no rows for a window that was not fitted, and may be older than the advice.
    ranks = window.ranks().fillna(ranks[["impact"]]).dropna(axis="columns")
    losses = {"cascade": _losses(window.ranking)} if len(window.edges) else {}
    if window is run.latest:
        curves = run.table("loss_curves").query("removed > 0").groupby("strategy")
        losses = {strategy: _losses(curve) for strategy, curve in curves}
    links = window.edges.sort_values("weight", ascending=False, kind="stable").head(MOST_LINKS)
    links = links.sort_index()
    orders = {name: np.argsort(rank.to_numpy()).tolist() for name, rank in ranks.items()}
    by_unit = {unit: window.recommended_order(unit).tolist() for unit in UNITS}
    return {
        "orders": orders,
        "byUnit": {
            unit: own for unit, own in by_unit.items() if own and own != orders["recommended"]
        },
        # Rounded down, as the page's percentages are.
        "losses": {key: numbers(np.floor(loss * 1e5 + 1e-7) / 1e5) for key, loss in losses.items()},
        "recent": numbers(pd.DataFrame(recent).sum(min_count=1)),
        "hasGrounds": has_grounds(window.known, run.study),
        "community": _by_row(run, window.communities, "community"),
        "strength": numbers(window.ranking["strength"], 4),
        "links": {end: panel.ids.get_indexer(links[end]).tolist() for end in ("source", "target")},
        "linkCount": len(window.edges),
    }


def _charts(run: Run) -> Block:
    loss = run.table("loss_curves")
    stride = max(1, len(run.panel.ids) // CURVE_POINTS)
    is_close = loss["share_removed"] <= loss_close_up(run.listing)
    components = run.latest.components
    tables = {
        "loss": loss[(loss["removed"] % stride == 0) | (loss["share_removed"] == 1) | is_close],
        "averted": run.table("averted"),
        "last": last_counts(run),
        "nowcast": run.table("national_nowcast"),
        "growth": CurrentGrowth(run).by_step(run.table("national_rt").tail(GROWTH_STEPS)),
        "forecast": run.table("national_forecast"),
        **past_forecast_tables(run),
        "components": components if len(components) else national_counts(run),
        "pit": run.table("pit"),
        "topology": run.table("topology").rename(columns={"last_day": "date"}),
        "lastFit": run.table("topology_last_fit").rename(columns={"last_day": "date"}),
    }
    return {name: columns(table) for name, table in (tables | record_tables(run)).items()}


def _series(run: Run) -> Block:
    panel, last = run.panel, slice(-lead_in(run), None)
    dates, grids, point_days = fitted_counts(run, CARD_POINTS)
    fit = {name: numbers(grid.round(2), 3) for name, grid in grids.items()}
    fit["observed"] = numbers(grids["observed"])
    block: Block = {
        "unit": Calendar.every(point_days).unit,
        "fit": {"date": days(dates), "values": fit},
    }
    if len(forecast := run.table("locality_forecast")):
        wide = forecast.pivot(index="locality", columns="date", values=list(QUANTILES))
        ahead = {name: numbers(wide[name].loc[panel.ids]) for name in QUANTILES}
        observed = {"observed": numbers(panel.counts[last].T)}
        if len(completed := nowcast_counts(run.table("nowcast"))):
            grid = completed.pivot(index="locality", columns="date", values="completed")
            observed["completed"] = numbers(grid.reindex(panel.ids, columns=panel.dates[last]), 3)
        block["forecast"] = {"date": wide["q50"].columns.tolist(), "values": ahead}
        block["last"] = {"date": days(panel.dates[last]), "values": observed}
    if transmission := open_transmission(run.layout, run.latest.number):
        block |= _main_links(transmission)
    return block


def _main_links(transmission: Transmission) -> dict[str, list[list[tuple[int, float]]]]:
    """Each locality's strongest `sources` and `targets`: their rows, and the links' weights."""
    size, rule = len(transmission.ids), NetworkSettings(edges_per_locality=MAIN_LINKS)
    entering, leaving, place = Sieve(size, [rule]), [], -min(MAIN_LINKS, size)
    for start, rows in transmission.blocks():
        least = np.partition(rows, place)[:, place, None]
        source, target = np.divmod(np.flatnonzero((rows >= least) & (rows > 0)), size)
        leaving.append((source + start, target, rows[source, target]))
        entering.add(start, rows)
    source, target, weight = entering.kept_by(rule)
    return {
        "sources": _strongest(size, target, source, weight),
        "targets": _strongest(size, *map(np.concatenate, zip(*leaving, strict=True))),
    }


def _strongest(size: int, own: Ints, other: Ints, weight: Floats) -> list[list[tuple[int, float]]]:
    order = np.lexsort((other, -weight, own))
    return [
        [(int(other[link]), float(f"{weight[link]:.3g}")) for link in links[:MAIN_LINKS]]
        for links in np.split(order, np.searchsorted(own[order], np.arange(1, size)))
    ]


def _losses(table: pd.DataFrame) -> Floats:
    return table["connectivity_loss"].to_numpy(float)


def _by_row(run: Run, table: pd.DataFrame, column: str) -> list[Any]:
    return numbers(table.set_index("locality")[column].reindex(run.panel.ids))
