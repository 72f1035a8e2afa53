"""The one table of result files: where each lies under a study's output folder, and its columns.

The writers take empty tables' headers from here, the audit its types, and the manual its list.
"""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Self, overload

from epiweave.strategies import STRATEGIES

# Numbered as in Najem et al. (2022).
FIGURES = [
    "01_components",
    "02_phi",
    "03_network",
    "05_modularity",
    "08_clustering_path_length",
    "09_strengths_early",
    "10_strengths_late",
    "11_alpha",
    "13_loss_curves",
    "14_priority_set",
    "15_top_fits",
]
TYPES: dict[str, type] = {"text": str, "whole": int, "flag": bool, "": float}


class ResultFile:
    """On a layout it is a path; on the class, this description.

    Args:
        path: From the layout's folder.
        columns: Those of a table, in order. Each is a number that may be blank, unless it ends in
            `:text`, `:whole` or `:flag`. One that starts with `?` is not in every study, or not
            in the folders of every release.
    """

    def __init__(self, path: str, columns: str = "") -> None:
        self.path = path
        words = [word.partition(":") for word in columns.split()]
        self.columns = {name.lstrip("?"): TYPES[kind] for name, _, kind in words}
        self.required = [name for name, _, _ in words if not name.startswith("?")]

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    @overload
    def __get__(self, layout: None, owner: type) -> Self: ...
    @overload
    def __get__(self, layout: "Layout | WindowLayout", owner: type) -> Path: ...
    def __get__(self, layout: "Layout | WindowLayout | None", owner: type) -> "Self | Path":
        return self if layout is None else layout.locate(self)


def files_of(layout: type) -> dict[str, ResultFile]:
    """Those of `Layout` or `WindowLayout`, by name."""
    return {name: file for name, file in vars(layout).items() if isinstance(file, ResultFile)}


_EDGES = "source:text target:text weight"
_PARTS = "within between travel"
_PLACE = "locality:text name:text population"
_ABOUT_WINDOW = "window:whole converged:flag"
_UNCERTAINTY = "draws_share backbones_share rank_low rank_high"
_QUANTILES = "q025 q05 q10 q25 q50 q75 q90 q95 q975"
_AHEAD = f"date:text horizon mean {_QUANTILES}"
_NOWCAST = f"date:text horizon reported mean {_QUANTILES}"
_GROWTH = """date:text cases ?rt ?rt_lower ?rt_upper growth_rate growth_lower growth_upper
    doubling_days probability_growing trend:text"""
_TOPOLOGY = """window:whole last_day:text fitted:flag converged:flag edges modularity communities
    clustering path_length connected_share alpha alpha_se xmin tail_size tail_span ks_distance fit_p
    lognormal_ratio lognormal_p exponential_ratio exponential_p scale_free:text clustering_null
    clustering_null_sd path_length_null path_length_null_sd structure:text ?communities_by:text
    ?switched:flag steady_since"""
_RANKS = " ".join(f"?rank_{name}" for name in STRATEGIES if name != "cascade")


class WindowLayout:
    """The files under `windows/NN/`."""

    fit = ResultFile("fit.json")
    rates = ResultFile("rates.csv", "locality:text lambda phi nu converged:flag")
    components = ResultFile("components.csv", f"date:text observed:whole {_PARTS} converged:flag")
    coefficients = ResultFile(
        "coefficients.csv",
        "locality:text term:text estimate se lower upper ran_off:flag converged:flag",
    )
    state = ResultFile("state.json")
    edges = ResultFile("edges.csv", f"{_EDGES} converged:flag")
    ranking = ResultFile(
        "ranking.csv",
        """rank:whole locality:text betweenness connectivity_loss ranked_by:text strength
        first_betweenness degree:whole converged:flag""",
    )
    communities = ResultFile("communities.csv", "locality:text community:whole converged:flag")
    topology = ResultFile("topology.json")

    def __init__(self, layout: "Layout", number: int | str) -> None:
        self._layout, self.folder = layout, f"windows/{number:0>2}"

    def locate(self, file: ResultFile) -> Path:
        return self._layout.at(f"{self.folder}/{file.path}")

    @property
    def paths(self) -> list[Path]:
        return [self.locate(file) for file in files_of(WindowLayout).values()]


class Layout:
    """The files of an output folder, or only those that a rule names.

    Args:
        root: The output folder.
        named: A rule's inputs or outputs. A name from this class may lie anywhere, as a staged
            file does. Whatever is not named is as if it were not there.
    """

    study = ResultFile("study.resolved.yaml")
    manifest = ResultFile("manifest.json")
    fingerprint = ResultFile("fingerprint.json")
    catalogue = ResultFile("catalogue.po")
    summary = ResultFile(".run/summary.txt")
    overview = ResultFile(".run/signals.txt")
    changes = ResultFile("history/changes.json")

    simulated_cases = ResultFile("simulation/cases.csv.gz")
    simulated_localities = ResultFile("simulation/localities.csv")
    true_network = ResultFile("simulation/true_network.csv.gz", f"{_EDGES} kind:text")

    counts = ResultFile("inputs/counts.csv")
    silences = ResultFile("inputs/suspected_silences.csv", "date:text locality:text")
    localities = ResultFile("inputs/localities.csv", f"{_PLACE} lon lat ?region:text ?reached")
    shapes = ResultFile("inputs/localities.geojson")
    links = ResultFile("inputs/links.csv", f"?date:text {_EDGES}")
    covariates = ResultFile("inputs/covariates.csv")
    census = ResultFile("inputs/populations.csv", "?date:text locality:text ?group:text population")
    group_counts = ResultFile("inputs/group_counts.csv")
    contacts = ResultFile("inputs/contacts.csv", "source:text target:text contacts")
    quality = ResultFile(
        "inputs/quality.csv", "kind:text locality:text date:text cases change detail:text ?cells"
    )
    revisions = ResultFile(
        "inputs/revisions.csv", "version:text date:text locality:text change:whole"
    )
    national_series = ResultFile("inputs/national.csv", "date:text cases:whole cumulative:whole")
    spans = ResultFile("inputs/windows")

    signals = ResultFile(
        "signals/signals.csv",
        """date:text locality:text cases expected threshold signal:flag reason:text excess
        status:text rise_periods:whole rise_cases rise_expected""",
    )
    clusters = ResultFile(
        "signals/clusters.csv",
        """cluster:whole locality:text start:text date:text periods:whole cases:whole expected
        p_value significant:flag""",
    )
    detectors = ResultFile(
        "signals/methods.csv", "method:text judged:whole signals:whole share now:whole"
    )
    signals_summary = ResultFile("signals/signals.json")
    index = ResultFile("index.html")

    components = ResultFile(
        "diagnostics/components.csv.gz", f"date:text locality:text observed {_PARTS} converged:flag"
    )
    scores = ResultFile("diagnostics/scores.csv", "logs rps dss ses converged:flag")
    pit = ResultFile("diagnostics/pit.csv", "lower upper density converged:flag")
    zeros = ResultFile(
        "diagnostics/zeros.csv",
        "fitted_mean:text cells observed expected lower upper converged:flag",
    )
    families = ResultFile(
        "diagnostics/families.csv",
        "family:text loglik effective_parameters aic last_day_mse converged:flag",
    )
    baseline = ResultFile(
        "diagnostics/baseline.csv",
        """model:text loglik parameters aic aic_gain converged:flag fitted_share ?between.intercept
        ?between.trend ?overdispersion ?travel.intercept ?travel.trend ?within.intercept
        ?within.trend""",
    )

    topology = ResultFile("topology.csv", _TOPOLOGY)
    topology_last_fit = ResultFile("topology_last_fit.csv", _TOPOLOGY)
    network_summary = ResultFile("network/summary.json")
    tails = ResultFile("network/tails.json")
    graphml = ResultFile("network/backbone.graphml")

    doubt = ResultFile("control/doubt.csv", f"locality:text {_UNCERTAINTY} {_ABOUT_WINDOW}")
    doubt_summary = ResultFile("control/doubt.json")
    backbones = ResultFile(
        "control/backbones.csv",
        f"""min_weight edges_per_locality own:flag edges ranked:flag priority_set kept_share
        loss_at_20_percent {_ABOUT_WINDOW}""",
    )
    impact = ResultFile(
        "control/impact.csv", "window:whole locality:text sensitivity impact converged:flag"
    )
    strategies = ResultFile(
        "control/strategies.csv",
        f"window:whole locality:text {' '.join(STRATEGIES)} converged:flag",
    )
    loss_curves = ResultFile(
        "control/loss_curves.csv",
        f"strategy:text removed share_removed connectivity_loss {_ABOUT_WINDOW}",
    )
    averted = ResultFile(
        "control/averted.csv",
        f"""strategy:text localities people averted lower upper share_averted projected
        {_ABOUT_WINDOW}""",
    )
    budget_table = ResultFile(
        "control/budget.csv",
        f"order {_PLACE} rank forced:flag share_covered doses cumulative_people {_ABOUT_WINDOW}",
    )
    budget_summary = ResultFile("control/budget.json")
    track_record = ResultFile(
        "control/track_record.csv", "date:text strategy:text unit:text budget reach cases"
    )
    adjusted_counts = ResultFile(
        "control/adjusted_counts.csv", "date:text locality:text kind:text reported used"
    )
    skipped_hindcasts = ResultFile(
        "control/replays/skipped.csv", "steps:whole locality:text averted arrival ?expected_cases"
    )
    reasons = ResultFile("control/reasons.csv", "locality:text code:text values:text")
    spread = ResultFile("control/spread.csv", _EDGES)
    arrivals = ResultFile("control/arrivals.csv", "locality:text probability likely_source:text")
    arrivals_record = ResultFile("control/arrivals.json")

    forecast = ResultFile("forecast/forecast.json")
    forecaster = ResultFile("forecast/state.json")
    national_forecast = ResultFile("forecast/national.csv", f"{_AHEAD} converged:flag")
    locality_forecast = ResultFile(
        "forecast/localities.csv", f"locality:text {_AHEAD} converged:flag"
    )
    group_forecast = ResultFile("forecast/groups.csv", f"locality:text group:text {_AHEAD}")
    region_forecast = ResultFile("forecast/regions.csv", f"region:text {_AHEAD}")
    hub_forecast = ResultFile(
        "forecast/hub.csv",
        """reference_date:text target:text horizon target_end_date:text location:text
        output_type:text output_type_id value""",
    )
    forecast_record = ResultFile(
        "forecast/record.csv", f"origin:text date:text horizon observed {_QUANTILES}"
    )
    nowcast = ResultFile("forecast/nowcast.csv", f"locality:text {_NOWCAST}")
    national_nowcast = ResultFile("forecast/nowcast_national.csv", _NOWCAST)
    nowcast_summary = ResultFile("forecast/nowcast.json")
    rt = ResultFile("forecast/rt.csv", f"locality:text {_GROWTH}")
    national_rt = ResultFile("forecast/rt_national.csv", _GROWTH)
    growth_map = ResultFile("forecast/growth.png")
    backtest = ResultFile("forecast/backtest.csv")

    recommended_table = ResultFile(
        "recommended.csv",
        f"""rank {_PLACE} chosen:flag expected_cases lower upper averted reason:text chance
        share_covered ?people_covered ?doses ?averted_covered recent_cases previous_rank
        status:text date:text converged:flag warnings:text ?region:text ?starts:text ?ends:text
        ?cases_hidden:text""",
    )
    regions = ResultFile(
        "regions.csv",
        """region:text localities population recent_cases expected_cases lower upper chosen
        people_covered doses ?cases_hidden:text ?signals ?not_reported""",
    )
    campaign_table = ResultFile(
        "campaign.csv",
        """region:text locality:text name:text rank chosen:flag target_people doses starts:text
        ends:text expected_cases lower upper reason:text usual_rank mean_incidence persistence
        usual_chosen:flag disagreement:text fingerprint:text""",
    )
    campaign_sheet = ResultFile("campaign.pdf")
    recommended_layer = ResultFile("recommended.geojson")
    recommended_summary = ResultFile("recommended.json")
    recommended_groups = ResultFile(
        "recommended_groups.csv",
        "locality:text order group:text population expected_cases averted averted_per_1000",
    )
    recommended_map = ResultFile("recommended.png")
    priority_table = ResultFile(
        "priority.csv",
        f"""rank {_PLACE} priority:flag betweenness connectivity_loss ranked_by:text strength
        recent_cases recent_since:text date:text converged:flag warnings:text {_UNCERTAINTY}
        previous_rank rank_change status:text {_RANKS} ?cases_hidden:text""",
    )
    priority_layer = ResultFile("priority.geojson")
    priority_summary = ResultFile("priority.json")
    priority_map = ResultFile("priority.png")
    report = ResultFile("report.html")
    brief = ResultFile("brief.pdf")
    bulletin = ResultFile("bulletin.docx")
    workbook = ResultFile("priority.xlsx")
    geopackage = ResultFile("priority.gpkg")
    figures = ResultFile("figures")

    def __init__(self, root: Path, named: Mapping[str, Sequence[Path]] | None = None) -> None:
        self.root, self.named = root, named
        self._declared = {path for paths in (named or {}).values() for path in paths}
        self.national = root / "national"
        self.replays = root / "control" / "replays"
        self.history = root / "history"
        self.history_index = root / "history" / "index.json"
        self.signals_history = root / "history" / "signals"
        self.logs = root / "logs"
        self.bookkeeping = root / ".run"

    def locate(self, file: ResultFile) -> Path:
        given = (self.named or {}).get(file.name)
        return given[0] if given else self.at(file.path)

    def at(self, name: str) -> Path:
        """A file by its path in the folder."""
        is_there = self.named is None or self.root / name in self._declared
        return self.root / name if is_there else self.bookkeeping / "undeclared" / name

    def window(self, number: int | str) -> WindowLayout:
        return WindowLayout(self, number)

    def replay(self, window: int, of: str = "forecast") -> Path:
        """What the `forecast`, or the `impact` strategy's model, said at a window's end."""
        return self.at(f"control/replays/{window:02d}_{of}.csv")

    def national_files(self, name: str) -> list[Path]:
        """A national model's table, summary and figure."""
        return [self.at(f"national/{name}.{ending}") for ending in ("csv", "json", "png")]

    def figure(self, name: str) -> list[Path]:
        """A figure's data, and its two images."""
        return [self.figures / f"{name}.{ending}" for ending in ("csv", "png", "pdf")]

    @property
    def animation(self) -> Path:
        return self.figures / "cascade.gif"

    @property
    def animation_table(self) -> Path:
        return self.figures / "cascade.csv"
