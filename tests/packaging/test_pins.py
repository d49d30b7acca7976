"""pyproject.toml and the two lists of pins cannot drift apart."""

import tomllib
from importlib.metadata import requires

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.links import ROOT

PYPROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
TO_RUN = PYPROJECT["project"]["dependencies"]
EXTRAS = [line for extra in PYPROJECT["project"]["optional-dependencies"].values() for line in extra]
TO_TEST = TO_RUN + EXTRAS + PYPROJECT["dependency-groups"]["dev"]


def applies(requirement, extras=()):
    return not requirement.marker or any(requirement.marker.evaluate({"extra": e}) for e in ("", *extras))


def needed_by(lines):
    """These requirements and all that they bring, on this Python."""
    found, waiting = set(), list(filter(applies, map(Requirement, lines)))
    while waiting:
        if (requirement := waiting.pop()) not in found:
            found.add(requirement)
            further = map(Requirement, requires(requirement.name) or [])
            waiting += [other for other in further if applies(other, requirement.extras)]
    return found


@pytest.mark.parametrize(
    ("path", "declared"), [("requirements.txt", TO_RUN), ("tests/requirements.txt", TO_TEST)]
)
def test_the_pins_are_exactly_what_pyproject_needs(path, declared):
    versions = {}
    for pin in filter(applies, map(Requirement, (ROOT / path).read_text().splitlines())):
        (exact,) = pin.specifier
        assert exact.operator == "=="
        versions[canonicalize_name(pin.name)] = exact.version
    needed = needed_by(declared)
    assert {canonicalize_name(need.name) for need in needed} == set(versions), "run .ci/pin"
    assert [need for need in needed if versions[canonicalize_name(need.name)] not in need.specifier] == []


def test_the_tests_run_on_the_versions_that_users_get():
    users, tests = (
        set((ROOT / path).read_text().splitlines()) for path in ("requirements.txt", "tests/requirements.txt")
    )
    # The tests may need a package on more platforms than users do.
    assert {line.split(" ;")[0] for line in users} <= {line.split(" ;")[0] for line in tests}
