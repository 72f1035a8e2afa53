"""`snakemake --logger epiweave`. Snakemake finds it by this name, at every start: keep it light."""

import sys
from logging import LogRecord
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent


class LogHandler(LogHandlerBase):
    """Hands a run's events to its narrator. If nothing is run, Snakemake's text is the answer."""

    writes_to_file = has_formatter = needs_rulegraph = False
    has_filter = True

    def __post_init__(self) -> None:
        self.announced: Any = None
        self.narrator: Any = None
        self.unsaid: list[str] = []

    @property
    def writes_to_stream(self) -> bool:
        return not (self.common_settings.dryrun or self.common_settings.verbose)

    def emit(self, record: LogRecord) -> None:
        settings, event = self.common_settings, getattr(record, "event", None)
        if hasattr(record, "study"):
            self.announced = record
        elif event == LogEvent.WORKFLOW_STARTED and self.announced and not settings.dryrun:
            from epiweave.pipeline.narrator import Narrator

            silent = "all" in map(str, settings.quiet or ())
            self.narrator = Narrator(
                self.announced.study,
                self.announced.workflow,
                quiet=silent,
                bars=self.writes_to_stream,
            )
        if self.narrator:
            self.narrator.hear(record, self.format(record))
        elif self.writes_to_stream and record is not self.announced:
            self.unsaid.append(self.format(record))

    def close(self) -> None:
        narrator, unsaid, self.narrator, self.unsaid = self.narrator, self.unsaid, None, []
        if narrator:
            narrator.end()
        elif unsaid:
            from epiweave.core.terminal import plain_text

            with plain_text():
                print("\n".join(unsaid), file=sys.stderr)
        super().close()
