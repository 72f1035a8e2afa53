"""What a reader must be told beside a result: a code and its values. The catalogue words it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any, Literal, Self

from epiweave.catalogue import current_language, tr
from epiweave.catalogue.cautions import REMEDIES, WARNINGS
from epiweave.catalogue.lists import LISTS, PLANS, REASONS, REVISIONS, TIMES, VERDICTS
from epiweave.catalogue.national import NATIONAL
from epiweave.catalogue.network import FITS, NETWORK, UNCERTAINTY
from epiweave.catalogue.signals import SIGNALS
from epiweave.catalogue.story import STORY

Severity = Literal["note", "warning"]
NOTES = TIMES | LISTS | PLANS | REASONS | VERDICTS | REVISIONS
NOTES |= FITS | NETWORK | UNCERTAINTY | NATIONAL | STORY | SIGNALS
MESSAGES = NOTES | WARNINGS


@dataclass(frozen=True)
class Notice:
    """As text, it is its sentence and then the analyst's remedy. A value may be another notice."""

    code: str
    values: Mapping[str, Any] = field(default_factory=dict)
    stored: str | None = None
    """The English of a notice that was read back: a result keeps the words that it was given."""

    @classmethod
    def read(cls, record: Mapping[str, Any]) -> Self:
        """Undoes `record`."""
        values = {key: _restored(value) for key, value in record["values"].items()}
        return cls(record["code"], values, record.get("text"))

    @classmethod
    def raised_in(cls, error: Exception) -> "Notice":
        """The reason of an error, which may have been given as a notice."""
        (reason,) = error.args
        return reason if isinstance(reason, Notice) else uncoded(reason)

    @property
    def severity(self) -> Severity:
        return "note" if self.code in NOTES else "warning"

    @property
    def sentence(self) -> str:
        """What a hand-out says."""
        if self.stored and not (current_language().is_translated and self.code in MESSAGES):
            return self.stored.removesuffix(self.remedy).rstrip()
        return tr(MESSAGES[self.code], **self.values)

    @property
    def remedy(self) -> str:
        return tr(REMEDIES[self.code], **self.values) if self.code in REMEDIES else ""

    @property
    def record(self) -> dict[str, Any]:
        """In JSON's types."""
        return {"code": self.code, "values": {k: _plain(v) for k, v in self.values.items()}}

    def __str__(self) -> str:
        if self.stored and not current_language().is_translated:
            return self.stored
        return f"{self.sentence} {self.remedy}".rstrip()


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_plain(each) for each in value]
    if isinstance(value, Notice):
        return value.record | ({} if value.code in MESSAGES else {"text": value.stored})
    return f"{value:%Y-%m-%d}" if isinstance(value, date) else value


def _restored(value: Any) -> Any:
    if isinstance(value, list):
        return [_restored(each) for each in value]
    return Notice.read(value) if isinstance(value, Mapping) else value


def tell(code: str, /, **values: Any) -> str:
    """A notice's sentence, in the current language."""
    return Notice(code, values).sentence


def uncoded(sentence: str) -> Notice:
    """For what an earlier release stored in words alone."""
    return Notice("uncoded", stored=sentence)


def count_of(count: float, noun: str) -> Notice:
    """As "3 weeks". The noun is one of the catalogue's `NOUNS`."""
    return Notice("count", {"count": count, "of": noun})


def some_of(names: Sequence[str], most: int) -> str | Notice:
    """The first names, and how many more there are."""
    first = ", ".join(names[:most])
    more = len(names) - most
    return Notice("some_of", {"named": first, "more": more}) if more > 0 else first


def sentences_of(notices: Iterable[Notice]) -> list[str]:
    return [notice.sentence for notice in notices]


def as_stored(notice: Notice) -> dict[str, Any]:
    return notice.record | {"severity": notice.severity, "text": str(notice)}


def recorded(notices: Iterable[Notice]) -> dict[str, list[Any]]:
    """The keys under which a JSON result holds its notices. Who has not reported comes first."""
    notices = sorted(notices, key=lambda notice: notice.code != "not_reported")
    return {
        "warnings": [str(notice) for notice in notices if notice.severity == "warning"],
        "notices": [as_stored(notice) for notice in notices],
    }


def notices_in(record: Mapping[str, Any]) -> list[Notice]:
    """Undoes `recorded`. The first release stored the sentences alone."""
    if "notices" not in record:
        return [uncoded(sentence) for sentence in record.get("warnings", ())]
    return [Notice.read(each) for each in record["notices"]]


def stated(notices: Sequence[Notice], key: str = "sentences") -> dict[str, list[Any]]:
    """The keys under which a JSON result holds its findings: in English under `key`, and coded."""
    return {key: list(map(str, notices)), "statements": list(map(as_stored, notices))}


def statements_in(record: Mapping[str, Any], key: str = "sentences") -> list[Notice]:
    """Undoes `stated`. Earlier releases stored the sentences alone."""
    if "statements" not in record:
        return [uncoded(sentence) for sentence in record[key]]
    return [Notice.read(each) for each in record["statements"]]


def reason_in(record: Mapping[str, Any]) -> Notice:
    """Why a model was not fitted."""
    return Notice.read(record["why"]) if "why" in record else uncoded(record["reason"])
