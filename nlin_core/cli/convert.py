"""`nlin convert`, `nlin template` and `nlin endpoints`: files in, files out."""

import sys
from pathlib import Path
from typing import Annotated, Literal

import typer

from nlin_core.cli.console import report_warnings
from nlin_core.cli.link_argument import read_argument, takes_link
from nlin_core.errors import InputError
from nlin_core.files.export import TableFormat, export_spans, link_file_text, span_template
from nlin_core.files.importer import list_endpoints
from nlin_core.link.schema import Link
from nlin_core.link.slips import unit_warnings

_Output = Annotated[
    Path | None,
    typer.Option(
        "--output", "-o", metavar="FILE", help="Write here; a suffix of .csv or .xlsx sets the format."
    ),
]
_TABLE_SUFFIXES: dict[str, TableFormat] = {".csv": "csv", ".xlsx": "xlsx"}


@takes_link
def convert(
    link: Link,
    to: Annotated[
        Literal["json", "csv", "xlsx"] | None,
        typer.Option(help="The link file (default), or its span table."),
    ] = None,
    output: _Output = None,
) -> None:
    """Print a span table or a GNPy line as a link file, or a link's spans as a table."""
    report_warnings(unit_warnings(link))
    file_format = to or _format_of(output) or "json"
    data = link_file_text(link).encode() if file_format == "json" else export_spans(link, file_format)
    _write(data, output, is_text=file_format != "xlsx")


def template(
    to: Annotated[Literal["csv", "xlsx"] | None, typer.Option(help="CSV (default) or a workbook.")] = None,
    output: _Output = None,
) -> None:
    """Print a span table to fill in."""
    table_format = to or _format_of(output) or "csv"
    _write(span_template(table_format), output, is_text=table_format != "xlsx")


def endpoints(file: Annotated[Path, typer.Argument(metavar="FILE", help="A GNPy network.")]) -> None:
    """List the transceivers of a GNPy network, for --source and --destination."""
    for name in list_endpoints(*read_argument(file)):
        print(name if name.isprintable() else ascii(name))


def _format_of(output: Path | None) -> TableFormat | None:
    return _TABLE_SUFFIXES.get(output.suffix.lower()) if output else None


def _write(data: bytes, output: Path | None, *, is_text: bool) -> None:
    if output:
        try:
            output.write_bytes(data)
        except OSError as error:
            raise InputError(f"--output: {output}: {error.strerror}") from None
    elif is_text or not sys.stdout.isatty():
        sys.stdout.buffer.write(data)
    else:
        raise InputError("a workbook cannot be shown in a terminal; give --output")
