"""What the audit finds, and the comparisons that find it."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.errors import InputError

# Two ways to the same number differ by rounding, which a steep decay or trend magnifies.
ROUNDING = 1e-8
UNDERFLOW = 1e-290


class Unusable(Exception):
    """A file is missing or malformed, so whatever rests on it cannot be checked."""

    def __init__(self, path: Path, reason: str) -> None:
        super().__init__(f"{path}: {reason}")
        self.path, self.reason = path, reason


@dataclass(frozen=True)
class Finding:
    file: str
    fault: str
    sources: tuple[str, ...] = ()
    """The files that it was checked against. The change may lie in any of them."""

    def __str__(self) -> str:
        against = f" Checked against {', '.join(self.sources)}." if self.sources else ""
        return f"{self.file}: {self.fault}.{against}"


@dataclass
class Findings:
    root: Path
    found: list[Finding] = field(default_factory=list)
    checked: set[str] = field(default_factory=set)
    """The files whose content some check was about."""

    def add(self, path: Path, fault: str, sources: Sequence[Path] = ()) -> None:
        finding = Finding(self.name(path), fault, tuple(map(self.name, sources)))
        if finding not in self.found:
            self.found.append(finding)

    @contextmanager
    def about(self, path: Path, *sources: Path, only_hashes: bool = False) -> Iterator["Check"]:
        """Check one file against others. Content that breaks the check is itself a finding."""
        self.checked |= set() if only_hashes else {self.name(path)}
        try:
            with np.errstate(all="ignore"):
                yield Check(self, path, sources)
        except Unusable as fault:
            self.add(fault.path, fault.reason)
        except InputError:
            raise
        except KeyError as error:
            self.add(path, f"could not be checked, as {error} is missing", sources)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            self.add(path, f"could not be checked ({type(error).__name__}: {error})", sources)

    def suspects(self) -> list[str]:
        """The files that every finding involves: if only one was changed, it is among them."""
        involved = [{finding.file, *finding.sources} for finding in self.found]
        return sorted(set.intersection(*involved)) if involved else []

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix()


@dataclass(frozen=True)
class Check:
    findings: Findings
    path: Path
    sources: tuple[Path, ...]

    def holds(self, condition: Any, fault: str) -> bool:
        if not condition:
            self.findings.add(self.path, fault, self.sources)
        return bool(condition)

    def equal(self, what: str, found: Any, expected: Any) -> bool:
        """Compare two values of any kind."""
        return self.holds(
            found == expected, f"{what} is {_shown(found)}, but should be {_shown(expected)}"
        )

    def close(
        self,
        what: str,
        found: Any,
        expected: Any,
        at: Any = None,
        *,
        relative: float = ROUNDING,
        absolute: float = UNDERFLOW,
    ) -> bool:
        """Compare numbers, or columns of them whose rows `at` names. Blank equals blank."""
        found, expected = (np.atleast_1d(np.array(x, dtype=float)) for x in (found, expected))
        if not self.equal(f"the length of {what}", len(found), len(expected)):
            return False
        agree = np.isclose(found, expected, relative, absolute, equal_nan=True)
        return self._report(what, found, expected, agree, at)

    def same(self, what: str, found: Any, expected: Any, at: Any = None) -> bool:
        """Compare columns of any kind exactly."""
        are_columns = isinstance(found, pd.Series) and isinstance(expected, pd.Series)
        if are_columns and found.array.equals(expected.array):
            return True
        found, expected = (
            np.array([None if pd.isna(cell) or cell == "" else cell for cell in cells], object)
            for cells in (found, expected)
        )
        if not self.equal(f"the length of {what}", len(found), len(expected)):
            return False
        return self._report(what, found, expected, found == expected, at)

    def _report(self, what: str, found: Any, expected: Any, agree: Any, at: Any) -> bool:
        if agree.all():
            return True
        first, *others = np.flatnonzero(~agree)
        if at is not None:
            what += f" for {list(at)[first]}"
        elif len(found) > 1:
            what += f" in row {first + 1}"
        more = f" ({len(others):,} more differ)" if others else ""
        fault = f"{what} is {_shown(found[first])}, but should be {_shown(expected[first])}{more}"
        return self.holds(False, fault)


def _shown(value: Any) -> str:
    if value is None or (isinstance(value, float) and np.isnan(value)):
        return "blank"
    if isinstance(value, float):
        return f"{value:.12g}"
    return repr(value) if isinstance(value, str) else str(value)
