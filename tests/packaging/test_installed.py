"""The product away from its checkout, with its declared dependencies alone."""

import json
import subprocess
import sys

import pytest
from playwright.sync_api import sync_playwright

from benchmarks.servers import dashboard, launch_chromium
from nlin_core import compute, load_link
from tests.links import ROOT

pytestmark = pytest.mark.installs

EXAMPLE = ROOT / "examples" / "paper.json"


def uv(*arguments):
    subprocess.run([sys.executable, "-m", "uv", "--quiet", *map(str, arguments)], check=True)


def wheel(folder):
    uv("build", "--wheel", "--out-dir", folder, ROOT)
    (built,) = folder.glob("*.whl")
    return built


def git_url(_):
    return f"git+{ROOT.as_uri()}"


@pytest.mark.parametrize("source", [wheel, git_url])
def test_both_commands_work_from_another_folder(source, tmp_path, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)
    scripts = tmp_path / "venv" / "bin"
    uv("venv", "--python", sys.executable, scripts.parent)
    uv("pip", "install", "--python", scripts / "python", "-c", ROOT / "requirements.txt", source(tmp_path))

    printed = subprocess.check_output([scripts / "nlin", "compute", EXAMPLE, "--json"], cwd=tmp_path)
    assert json.loads(printed)["nlin_w"] == pytest.approx(compute(load_link(EXAMPLE)).nlin_w, rel=1e-5)

    with dashboard([str(scripts / "nlin-dashboard")], tmp_path) as server, sync_playwright() as playwright:
        page, failed = launch_chromium(playwright).new_page(), []
        page.on("response", lambda response: response.status < 400 or failed.append(response.url))
        page.goto(server.address)
        page.wait_for_selector("#ratio-plot path.js-line", state="attached", timeout=90_000)
        assert page.evaluate("getComputedStyle(document.querySelector('header')).display") == "flex"
        # The workers import the installed package afresh.
        page.click("#simulate")
        page.wait_for_selector("#received-plot .point", state="attached", timeout=90_000)
    assert failed == []
