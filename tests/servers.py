"""Real servers on loopback, for the tests and the benchmarks."""

import os
import re
import shutil
import subprocess
import sys
import threading
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parent.parent


@contextmanager
def running(command, address_pattern, *, cwd=ROOT, environment=None):
    """Start a server, wait for the line that gives its address, and yield (address, process)."""
    process = subprocess.Popen(
        command,
        cwd=cwd,
        env=os.environ | (environment or {}),
        text=True,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
    )
    printed = []
    try:
        for line in process.stdout:
            printed.append(line)
            if found := re.search(address_pattern, line):
                break
        else:
            raise RuntimeError(f"{command} ended without serving:\n{''.join(printed)}")
        # A full pipe would block the server, and its complaints help when a test fails.
        threading.Thread(target=shutil.copyfileobj, args=(process.stdout, sys.stderr, 1), daemon=True).start()
        yield found.group(), process
    finally:
        process.terminate()
        try:
            process.wait(15)
        finally:
            process.kill()


def dashboard(command=(sys.executable, "app.py"), **options):
    return running([*command, "--port", "0", "--no-browser"], r"http://127\.0\.0\.1:\d+", **options)


def launch_chromium(playwright):
    path = os.environ.get("NLIN_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        raise RuntimeError("The browser tests need Chromium on PATH, or its path in NLIN_CHROMIUM.")
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
