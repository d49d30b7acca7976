"""Where a command's file goes: to a path, or to standard output."""

import os
import sys
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Annotated, TypeGuard

import typer

from nlin_core.errors import InputError

OutputOption = Annotated[
    Path | None, typer.Option("--output", "-o", metavar="FILE", help="Write here, not to standard output.")
]

_SUFFIXES_OF_DATA = ("json", "csv", "tsv", "xlsx", "xls", "ods")


def suffix_of(path: Path | None) -> str:
    return path.suffix.lower().lstrip(".") if path else ""


def check_output(path: Path | None, file_format: str, option: str = "--output") -> None:
    """Before the work, so that none is lost."""
    if path is None:
        return
    if path.is_dir() or not path.parent.is_dir():
        raise InputError(f"{option}: cannot write a file at {path}")
    if suffix_of(path) in _SUFFIXES_OF_DATA and suffix_of(path) != file_format:
        raise InputError(f"{option}: {path.name} would hold {file_format.upper()}; end it in .{file_format}")


def refuse_overwriting(inputs: Mapping[str, object], outputs: Mapping[str, object]) -> None:
    """No output holds all that its input did. Both are a command's arguments, by name."""
    for name, output in _files_among(outputs):
        if any(output.samefile(path) for _, path in _files_among(inputs)):
            option = f"--{name.replace('_', '-')}"
            raise InputError(f"{option}: {output} is also an input, which would be lost; choose another name")


def refuse_existing(output: Path | None) -> None:
    """For a blank form, since the file there may be the same form filled in."""
    if _is_file(output):
        raise InputError(f"--output: {output} exists, and would be lost; remove it or choose another name")


def _files_among(arguments: Mapping[str, object]) -> Iterator[tuple[str, Path]]:
    for name, given in arguments.items():
        for value in given if isinstance(given, list) else [given]:
            if _is_file(value):
                yield name, value


def _is_file(value: object) -> TypeGuard[Path]:
    # Path.is_file raises on a path that it may not read, which the reader reports better.
    return isinstance(value, Path) and os.path.isfile(value)  # noqa: PTH113


def write_output(data: bytes, path: Path | None, file_format: str, option: str = "--output") -> None:
    check_output(path, file_format, option)
    if path:
        try:
            path.write_bytes(data)
        except OSError as error:
            raise InputError(f"{option}: cannot write {path}: {error.strerror}") from None
    elif file_format == "xlsx" and sys.stdout.isatty():
        raise InputError("a workbook cannot be shown in a terminal; give --output")
    else:
        sys.stdout.buffer.write(data)
