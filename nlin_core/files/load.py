"""From a path to a link."""

import json
import os
from pathlib import Path

from nlin_core.errors import InputError
from nlin_core.link.schema import Link


def load_link(path: str | os.PathLike[str]) -> Link:
    """Read and validate a link file."""
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid JSON: {error}") from None
    return Link.from_dict(document)
