"""Progress and cancelling for long calculations, with no need for QGIS."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace

from .errors import CancelledError
from .language import tr


@dataclass(frozen=True)
class Progress:
    """Call it with the share done, 0 to 1; it raises `CancelledError` once the user has stopped."""

    report: Callable[[float], object] = lambda share: None
    cancelled: Callable[[], bool] = lambda: False
    start: float = 0.0
    end: float = 1.0

    def __call__(self, share: float) -> None:
        if self.cancelled():
            raise CancelledError(tr("The run was cancelled."))
        self.report(self._overall(share))

    def part(self, start: float, end: float) -> Progress:
        """The progress of one step, which takes this stretch of the whole."""
        return replace(self, start=self._overall(start), end=self._overall(end))

    def _overall(self, share: float) -> float:
        return self.start + share * (self.end - self.start)


SILENT = Progress()
