"""What each rule roughly takes: for a cluster's resources, and for the time that is left."""

from dataclasses import dataclass
from enum import Enum

from epiweave.store.files import read_json
from epiweave.store.layout import Layout
from epiweave.store.panel import count_windows
from epiweave.study import Study

# On a cluster, half of this goes to the two Snakemake processes around each job.
START_UP_MEGABYTES = 800
# In a case file that has not been read yet, packed or not.
BYTES_PER_COUNT = 4


class Stage(Enum):
    """The rules that share a progress bar."""

    KERNELS = "Compiling, if need be"
    INPUTS = "Reading the counts"
    SIGNALS = "Looking for signals"
    ADVICE = "Making the recommendation"
    FITS = "Fitting the windows"
    NETWORKS = "Measuring the networks"
    FORECAST = "Forecasting"
    LIST = "Ranking the localities"
    NATIONAL = "Running the national models"
    REPORT = "Writing the report"
    OWN = "Running your own rules"


@dataclass(frozen=True)
class Cost:
    """A fixed part, and a part for each count and for each pair of localities."""

    fixed: float = 0
    per_count: float = 0
    per_pair: float = 0

    def of(self, localities: int, steps: int) -> float:
        return self.fixed + localities * (self.per_count * steps + self.per_pair * localities)


@dataclass(frozen=True)
class Effort:
    stage: Stage
    seconds: Cost = Cost(0.1)
    memory: Cost = Cost()
    """In bytes, without start-up."""


_DRAWING = Cost(1.2, 6e-7), Cost(4e8, 20)
EFFORTS = {
    "compile_kernels": Effort(Stage.KERNELS, Cost(2)),
    "download": Effort(Stage.INPUTS, Cost(60)),
    "simulate_epidemic": Effort(Stage.INPUTS, Cost(0.3, 2.5e-6), Cost(0, 200, 8)),
    "stage_inputs": Effort(Stage.INPUTS, Cost(0.4, 1e-6), Cost(0, 200)),
    "read_inputs": Effort(Stage.INPUTS),
    "detect_signals": Effort(Stage.SIGNALS, Cost(0.4, 2e-6), Cost(0, 200)),
    "compare_detectors": Effort(Stage.SIGNALS, Cost(0.3, 6e-6), Cost(0, 200)),
    "stage_index": Effort(Stage.SIGNALS, Cost(1)),
    "write_index": Effort(Stage.SIGNALS),
    "replay_forecast": Effort(Stage.ADVICE, Cost(0.03, 2e-7), Cost(0, 100)),
    "replay_skipped": Effort(Stage.ADVICE, Cost(1, 3e-5), Cost(0, 300)),
    "draft_recommendation": Effort(Stage.ADVICE, Cost(1, 3e-6), Cost(0, 100)),
    "stage_recommendation": Effort(Stage.ADVICE, *_DRAWING),
    "draw_recommendation": Effort(Stage.ADVICE),
    "summarise_recommendation": Effort(Stage.ADVICE, Cost(0.5, 1e-6), Cost(0, 60)),
    "fit_window": Effort(Stage.FITS, Cost(0.15, 2e-6, 4e-7), Cost(0, 200, 16)),
    "diagnose_fit": Effort(Stage.FITS, Cost(0.6, 5e-6, 4e-7), Cost(0, 400, 16)),
    "fit_baseline": Effort(Stage.FITS, Cost(1.5, 5e-7, 6e-8), Cost(0, 100, 16)),
    "analyse_network": Effort(Stage.NETWORKS, Cost(0.15, 0, 8e-8), Cost(0, 0, 16)),
    "gather_topology": Effort(Stage.NETWORKS),
    "compare_tails": Effort(Stage.NETWORKS, Cost(1)),
    "follow_last_fit": Effort(Stage.NETWORKS, Cost(0.8, 0, 1.5e-6), Cost(0, 200, 24)),
    "export_graph": Effort(Stage.NETWORKS, Cost(0.2, 0, 2e-7), Cost(0, 0, 2)),
    "forecast_cases": Effort(Stage.FORECAST, Cost(3, 5e-6, 1e-6), Cost(1e8, 150, 24)),
    "fit_short_memory": Effort(Stage.FORECAST, Cost(0.3, 0, 1e-6), Cost(0, 100, 24)),
    "assess_present": Effort(Stage.FORECAST, Cost(1, 1.5e-6), Cost(1e8, 200)),
    "replay_impact": Effort(Stage.LIST, Cost(0.1, 0, 5e-7), Cost(0, 30, 24)),
    "keep_track_record": Effort(Stage.LIST, Cost(0.5, 1e-6), Cost(0, 60)),
    "assess_doubt": Effort(Stage.LIST, Cost(3, 0, 2.5e-6), Cost(0, 200, 24)),
    "compare_strategies": Effort(Stage.LIST, Cost(0.6, 0, 5e-7), Cost(0, 30, 24)),
    "spend_budget": Effort(Stage.LIST, Cost(0.5, 0, 2e-6), Cost(0, 60, 24)),
    "draft_priorities": Effort(Stage.LIST, Cost(0.1, 3e-7), Cost(0, 60)),
    "fit_steir": Effort(Stage.NATIONAL, Cost(3)),
    "iterate_active_cases": Effort(Stage.NATIONAL, Cost(1.2)),
    "project_seirs": Effort(Stage.NATIONAL, Cost(3)),
    "fit_seir": Effort(Stage.NATIONAL, Cost(2)),
    "simulate_agents": Effort(Stage.NATIONAL, Cost(9)),
    "compare_forecasts": Effort(Stage.NATIONAL, Cost(1.2)),
    "fit_countries": Effort(Stage.NATIONAL, Cost(20)),
    "stage_map": Effort(Stage.REPORT, *_DRAWING),
    "draw_map": Effort(Stage.REPORT),
    "draw_growth": Effort(Stage.REPORT, *_DRAWING),
    "keep_priorities": Effort(Stage.REPORT, Cost(0.1), Cost(0, 60)),
    "stage_figures": Effort(Stage.REPORT, Cost(7, 4e-6, 1e-6), Cost(4e8, 200, 16)),
    "draw_figures": Effort(Stage.REPORT),
    "stage_report": Effort(Stage.REPORT, Cost(2.5, 3e-6, 8e-7), Cost(4e8, 200, 24)),
    "write_report": Effort(Stage.REPORT),
    "stage_bulletin": Effort(Stage.REPORT, *_DRAWING),
    "write_bulletin": Effort(Stage.REPORT),
    "write_manifest": Effort(Stage.REPORT),
}


def size_of(study: Study, window: str | None = None) -> tuple[int, int]:
    """The localities, and the time steps up to a window's end; a guess until they are read."""
    spans = Layout(study.folder).spans
    path = spans / f"{window or count_windows(spans):0>2}_history.json"
    if path.is_file():
        span = read_json(path)
        return span["localities"], span["steps"]
    if study.simulation and study.start and study.end:
        return study.simulation.localities, (study.end - study.start).days + 1
    size = sum(path.stat().st_size for path in study.input_files if path.is_file())
    return 1, size // BYTES_PER_COUNT


def megabytes_for(rule: str, study: Study, window: str | None = None) -> int:
    return START_UP_MEGABYTES + int(EFFORTS[rule].memory.of(*size_of(study, window))) // 2**20


def minutes_for(rule: str, study: Study, window: str | None = None) -> int:
    """Ten, and one for each second that the work is reckoned to take."""
    return 10 + int(EFFORTS[rule].seconds.of(*size_of(study, window)))
