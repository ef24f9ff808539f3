"""One self-contained page for a run, a sweep or a sensitivity study."""

from runtime.presentation.report.writing import write_report

__all__ = ["write_report"]
