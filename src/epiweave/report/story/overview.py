"""What is unusual in all of a study's diseases: for index.html, and for the terminal."""

from collections.abc import Iterator, Mapping
from datetime import date

import numpy as np

from epiweave.catalogue import tr
from epiweave.core.notices import notices_in, sentences_of, some_of, tell
from epiweave.core.terminal import wrapped
from epiweave.inputs.text.words import fold
from epiweave.report.story.signals import Unusual
from epiweave.store.files import labelled, read_table
from epiweave.store.run import Run
from epiweave.study import Study

NAMED_OF_ONE, NAMED_OF_SEVERAL = 10, 2


class Overview:
    """A study of one disease has it under no name.

    Args:
        study: The whole run's.
        runs: Of the diseases whose signals are up to date, by name.
    """

    def __init__(self, study: Study, runs: Mapping[str, Run]) -> None:
        self.study, self.diseases = study, {name: Unusual(run) for name, run in runs.items()}
        self.lacking = [each for name, each in study.each_disease.items() if name not in runs]
        self.regions = sorted({r for each in self.diseases.values() for r in each.by_region.index})

    def end_of(self, disease: Unusual) -> date:
        return disease.calendar.bounds(disease.summary["last_day"])[1]

    @property
    def end(self) -> date | None:
        return max(map(self.end_of, self.diseases.values()), default=None)

    @property
    def headline(self) -> str:
        if not any(each.is_judged for each in self.diseases.values()):
            return tr("Nothing could be judged")
        sizes = {
            status: sum(len(each.with_status(status)) for each in self.diseases.values())
            for status in ("new", "continuing")
        }
        if not any(sizes.values()):
            return tr("No signal in what was refreshed") if self.lacking else tr("No signal")
        return tr("Signals: {new:whole} new, {continuing:whole} continuing", **sizes)

    @property
    def warnings(self) -> list[str]:
        told = [tell("signals_not_refreshed", name=each.name) for each in self.lacking]
        for name, each in self.diseases.items():
            for doubt in sentences_of(notices_in(each.summary)):
                told.append(
                    tell("of_disease", name=each.run.study.name, sentence=doubt) if name else doubt
                )
            end = self.end_of(each)
            if ((self.end or end) - end).days >= each.calendar.days_in(each.calendar.steps_in_week):
                told.append(tell("signals_behind", name=each.run.study.name, end=end))
        return told

    @property
    def unwatched(self) -> str:
        """The files' other diseases, the one that came in last first."""
        if not self.study.diseases:
            return ""
        rules = (each.cases.where.values() for each in self.study.diseases.values() if each.cases)
        watched = {fold(one) for rule in rules for values in rule for one in np.atleast_1d(values)}
        notes = (read_table(each.run.layout.quality) for each in self.diseases.values())
        others = [v for own in notes for v in own.query("kind == 'other_disease'")["detail"][::-1]]
        names = [name for name in dict.fromkeys(others) if fold(name) not in watched]
        return tell("signals_unwatched", names=some_of(names, NAMED_OF_ONE)) if names else ""

    def lines(self) -> Iterator[str]:
        study, most = self.study, NAMED_OF_SEVERAL if self.study.diseases else NAMED_OF_ONE
        yield labelled(f"{study.name}. {self.headline}.", simulated=study.is_simulated)
        yield from (wrapped(f"Warning: {warning}") for warning in self.warnings)
        yield from map(wrapped, filter(None, [self.unwatched]))
        for name, each in self.diseases.items():
            yield wrapped(f"{each.run.study.name}. {each.finding}" if name else each.finding)
            for sentence in (
                *each.wave,
                *each.first(most),
                *each.clusters[:most],
                *each.unjudged(),
            ):
                yield wrapped(sentence, "  ")
