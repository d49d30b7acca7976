"""Where the commands write: results to standard output, everything else to standard error."""

import json
from collections.abc import Iterable
from typing import Any

from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TextColumn, TimeRemainingColumn


def console(*, stderr: bool = False) -> Console:
    """Markup is off, so that a name from a file stays text."""
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, soft_wrap=True)


def print_json(document: Any) -> None:
    print(json.dumps(document, indent=2, allow_nan=False))


def report_warnings(warnings: Iterable[str]) -> None:
    for warning in warnings:
        console(stderr=True).print(f"warning: {warning}", style="yellow")


def report_error(error: Exception) -> None:
    for line in str(error).splitlines():
        console(stderr=True).print(f"error: {line}", style="red")


def progress_bar() -> Progress:
    columns = (TextColumn("{task.description}", markup=False), BarColumn(), MofNCompleteColumn())
    return Progress(*columns, TimeRemainingColumn(), console=console(stderr=True), redirect_stdout=False)
