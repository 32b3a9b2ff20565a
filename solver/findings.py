"""What a check has to say about one place."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

ERROR = "error"
WARNING = "warning"
NOTE = "note"
SEVERITIES = (ERROR, WARNING, NOTE)


@dataclass(frozen=True)
class Finding:
    severity: str
    rule: str  # a fixed key such as "min_cover", never translated
    feature: str
    message: str
    xy: tuple[float, float] | None = None  # metres, in the working plane
    value: float | None = None
    limit: float | None = None
    clause: str = ""


def count_errors(findings: Iterable[Finding]) -> int:
    return sum(finding.severity == ERROR for finding in findings)
