"""`nlin sweep`: a CSV table over one or more keys."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from nlin_core import sweep as sweeping
from nlin_core.cli.compute import SeedOption, ToleranceOption
from nlin_core.cli.console import progress_bar, report_warnings
from nlin_core.cli.link_argument import takes_link
from nlin_core.errors import InputError
from nlin_core.files.delimited import csv_text
from nlin_core.link.parameters import DEFAULT_TOLERANCE_DB
from nlin_core.link.schema import Link

_VARY_HELP = (
    "A key of the link file and its values, as power_dbm=-4:4:0.5 or modulation=qpsk,16qam; repeatable. "
    "Also span_count, channel_count, k4, and one row's key, as spans.2.length_km."
)


@takes_link
def sweep(
    link: Link,
    vary: Annotated[list[str], typer.Option(help=_VARY_HELP, metavar="KEY=START:STOP:STEP")],
    output: Annotated[
        Path | None, typer.Option(help="Write here, not to standard output.", metavar="FILE")
    ] = None,
    seed: SeedOption = 0,
    tolerance_db: ToleranceOption = DEFAULT_TOLERANCE_DB,
) -> None:
    """Compute every combination of the varied keys, and write CSV."""
    links = sweeping.swept_links(link, [sweeping.parse_variation(text) for text in vary])
    if output and (output.is_dir() or not output.parent.is_dir()):
        raise InputError(f"--output: cannot write a file at {output}")
    with progress_bar() as progress:
        task = progress.add_task("Sweeping", total=len(links))
        rows = sweeping.sweep(links, seed, tolerance_db, lambda: progress.advance(task))
    cells = [[str(cell).lower() if isinstance(cell, bool) else cell for cell in row.values()] for row in rows]
    table = csv_text(list(rows[0]), cells).encode()
    try:
        output.write_bytes(table) if output else sys.stdout.buffer.write(table)
    except OSError as error:
        raise InputError(f"--output: {error.strerror}") from None
    if warned := [row["warnings"] for row in rows if row["warnings"]]:
        report_warnings(
            [f"{len(warned)} of {len(rows)} rows have warnings, in the last column. The first: {warned[0]}"]
        )
