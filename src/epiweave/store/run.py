"""A study and its output folder. Each result is read when it is first asked for."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self

import pandas as pd

from epiweave.control.budget import coverage
from epiweave.core.arrays import TEXT
from epiweave.core.digests import digest
from epiweave.core.errors import InputError
from epiweave.core.panel import Panel
from epiweave.store.files import (
    SIMULATED,
    read_json,
    read_table,
    require,
    stamp_of,
    write_json,
    write_table,
)
from epiweave.store.fingerprint import Fingerprint, fingerprint_of
from epiweave.store.geojson import read_geometries
from epiweave.store.layout import Layout
from epiweave.store.panel import panel_paths, read_panel
from epiweave.store.priority import Advice, Listing, read_listing
from epiweave.store.window import Window
from epiweave.study import Study
from epiweave.study.bounds import WindowNumber, bounded
from epiweave.study.loading import read_settings, validate_study

if TYPE_CHECKING:
    import shapely
    from PIL.Image import Image

    from epiweave.forecast import Ensemble
    from epiweave.forecast.nowcast import Nowcaster
    from epiweave.inputs.reading import Inputs
    from epiweave.model.fit import Fit

# One worker's jobs share the last panel that was read, and the last forecaster that was trained.
_PANEL: dict[str, Panel] = {}
_TRAINED: dict[str, "Ensemble"] = {}


class Run:
    """A `study` and its results, from `epiweave.run` or `epiweave.open`.

    A window, such as `latest`, has `fit`, `ranking`, `edges`, `communities`, `transmission()`,
    `graph()` and `results()`.
    """

    def __init__(self, study: Study, layout: Layout | None = None) -> None:
        self.study, self.layout = study, layout or Layout(study.folder)
        self._tables: dict[str, pd.DataFrame] = {}

    @classmethod
    def open(cls, folder: str | PathLike[str]) -> Self:
        """The results in an output folder. The input files may be gone.

        Args:
            folder: A study's `output`, wherever it lies now.
        """
        layout = Layout(Path(folder).expanduser())
        if not layout.study.is_file():
            raise InputError(
                f"{folder} holds no results: it has no {layout.study.name}. Give a study's output "
                "folder, such as results/<name>."
            )
        study = validate_study(read_settings(layout.study), layout.study, stored=True)
        return cls(study.model_copy(update={"output": layout.root}))

    def __repr__(self) -> str:
        label = f"{SIMULATED} " if self.study.is_simulated else ""
        return f"<Run of the {label}study {self.study.name!r} in {self.layout.root}>"

    @cached_property
    def diseases(self) -> dict[str, "Run"]:
        """In a study of several diseases, the results of each, by name."""
        return {name: Run(each) for name, each in self.study.each_disease.items() if name}

    def table(self, name: str) -> pd.DataFrame:
        """A CSV, less the SIMULATED column.

        Args:
            name: Its path in the folder, or its name in `Layout`.
        """
        if name not in self._tables:
            self._tables[name] = read_table(self._path(name)).drop(columns="data", errors="ignore")
        return self._tables[name]

    def record(self, name: str) -> dict[str, Any]:
        """A JSON file.

        Args:
            name: Its path in the folder, or its name in `Layout`.
        """
        return read_json(self._path(name))

    def _path(self, name: str) -> Path:
        named = getattr(self.layout, name, None)
        if self.study.diseases:
            raise InputError(
                f"Choose one of the study's diseases, as in `.diseases[{min(self.diseases)!r}]`."
            )
        return named if isinstance(named, Path) else self.layout.at(name)

    def write(self, path: Path, result: pd.DataFrame | Mapping[str, Any]) -> None:
        """Write a table or a record, labelled if the study is simulated."""
        write = write_table if isinstance(result, pd.DataFrame) else write_json
        write(result, path, simulated=self.study.is_simulated)

    @cached_property
    def recommendation(self) -> Advice:
        """The list that the hand-outs lead with: `.table`, `.chosen`, `.summary` and `.notices`."""
        table = self.table("recommended_table")
        summary = self.record("recommended_summary")
        if "doses" not in table:  # A release gave the share alone.
            budget = self.study.budget.model_copy(update={"measure": summary["measure"]})
            shares, people = table[["share_covered", "population"]].to_numpy(float).T
            table = table.assign(**coverage(shares, people, budget))
            table["averted_covered"] = shares * table["averted"]
        table = table.assign(
            **{key: None for key in ("region", "starts", "ends") if key not in table}
        )
        whole = dict.fromkeys(["people_covered", "doses", "recent_cases", "previous_rank"], "Int64")
        table = table.astype(whole | {"status": TEXT})
        held = self._held(table, "share_covered", summary["recent_since"], summary["last_day"])
        return Advice(table, summary, self.panel.calendar, held)

    @cached_property
    def listing(self) -> Listing:
        """The cascade's list: `.table`, `.chosen` and `.notices`."""
        listing = read_listing(self.layout)
        held = self._held(listing.table, "priority", listing.recent_since, listing.last_day)
        return replace(listing, calendar=self.panel.calendar, cases_held=held)

    def _held(self, table: pd.DataFrame, covered: str, since: Any, until: Any) -> float | None:
        counts = pd.DataFrame(self.panel.counts, self.panel.dates, self.panel.ids, copy=False)
        cases = counts[str(since) : str(until)].sum()
        shares = table.set_index("locality")[covered].astype(float)
        return (shares * cases).sum() / cases.sum() if cases.any() else None

    @cached_property
    def fingerprint(self) -> Fingerprint:
        """As text, what every hand-out of this run carries."""
        return fingerprint_of(self.study, self.layout)

    @cached_property
    def sources(self) -> "Inputs":
        """What the study's source files hold now."""
        from epiweave.store.sources import inputs_of

        return inputs_of(self.study, layout=self.layout)

    @cached_property
    def panel(self) -> Panel:
        """The counts as the model saw them."""
        if self.layout.named is None:
            return read_panel(self.layout)
        paths = [path for path in panel_paths(self.layout) if path.is_file()]
        key = digest(list(map(stamp_of, paths)))
        if key not in _PANEL:
            _PANEL.clear()
            _PANEL[key] = read_panel(self.layout)
        return _PANEL[key]

    @cached_property
    def forecaster(self) -> "Ensemble":
        """The run's one forecaster. It repeats exactly and trains in seconds, so none is stored."""
        from epiweave.forecast.nowcast.forecasting import fit_on_nowcast

        if not self.nowcaster.has_learnt:
            return self.past_forecaster
        return fit_on_nowcast(self.nowcaster, self.study.forecast)

    @cached_property
    def past_forecaster(self) -> "Ensemble":
        """The same on the counts as reported, for past origins, which a nowcast must not move."""
        from epiweave.forecast import fit_ensemble

        key = digest(self.study.forecast)
        if key not in _TRAINED or _TRAINED[key].panel is not self.panel:
            _TRAINED.clear()
            _TRAINED[key] = fit_ensemble(self.panel, self.study.forecast)
        return _TRAINED[key]

    @cached_property
    def nowcaster(self) -> "Nowcaster":
        """The nowcast; the reported counts, if nothing tells of a delay."""
        from epiweave.forecast.nowcast import fit_nowcaster
        from epiweave.store.revisions import read_revisions

        return fit_nowcaster(self.panel, read_revisions(self.layout, self.panel))

    @bounded
    def window(self, number: WindowNumber | None = None) -> Window:
        """One window's counts, fit and network.

        Args:
            number: From 1; by default the last that the counts hold.
        """
        return Window(self, number or len(self.panel.windows(self.study.windows)))

    @cached_property
    def windows(self) -> list[Window]:
        """Those up to the list's."""
        return [self.window(number) for number in range(1, self.listing.window + 1)]

    @property
    def latest(self) -> Window:
        return self.windows[-1]

    @cached_property
    def latest_fit(self) -> "Fit | None":
        return self.latest.restore()

    @property
    def map(self) -> "Image":
        """The printed map, which a notebook shows."""
        from PIL import Image

        # A folder of the first release has only the cascade's.
        path = self.layout.recommended_map
        with Image.open(path if path.is_file() else require(self.layout.priority_map)) as image:
            return image.copy()

    @cached_property
    def shapes(self) -> pd.Series:
        """Each locality's geometry in degrees, by its id."""
        from shapely.geometry import shape

        geometries = read_geometries(self.layout.shapes)
        return pd.Series({locality: shape(each) for locality, each in geometries.items()})

    @cached_property
    def outline(self) -> "shapely.Geometry | None":
        from epiweave.store.simulation import read_outline

        return read_outline(self.study.simulation.outline) if self.study.simulation else None

    @cached_property
    def revisions(self) -> list[str]:
        """What a revision of old days has moved since the previous run, if there was one."""
        return self.record("changes")["sentences"] if self.layout.changes.is_file() else []

    def national(self, model: str) -> tuple[dict[str, Any], bytes]:
        """A national model's summary, and its figure as a PNG."""
        _, summary, figure = self.layout.national_files(model)
        record = read_json(summary)
        # The first release marked a warning in its sentence alone.
        record.setdefault("warnings", [n for n in record["notes"] if n.startswith("WARNING")])
        return record, require(figure).read_bytes()
