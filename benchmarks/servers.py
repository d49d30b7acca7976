"""Real servers on loopback, and the browser, for the benchmarks and the tests."""

import os
import re
import shutil
import subprocess
import sys
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from playwright.sync_api import Browser, Playwright

ROOT = Path(__file__).parent.parent
_ADDRESS = r"http://127\.0\.0\.1:\d+"


@dataclass
class Server:
    process: subprocess.Popen[str]
    address: str = ""
    printed: list[str] = field(default_factory=list)

    def kill(self) -> None:
        """A killed process holds its port until it has ended, so wait for that."""
        self.process.kill()
        self.process.wait()


@contextmanager
def running(
    command: Sequence[str], ready_pattern: str, cwd: Path = ROOT, environment: Mapping[str, str] | None = None
) -> Iterator[Server]:
    """Start a server, and wait for the line that matches; the match is its `address`."""
    variables = {**os.environ, **(environment or {})}
    process = subprocess.Popen(
        command, cwd=cwd, env=variables, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    assert process.stdout is not None
    server = Server(process)
    try:
        for line in process.stdout:
            server.printed.append(line)
            if found := re.search(ready_pattern, line):
                server.address = found.group()
                break
        else:
            raise RuntimeError(f"{command} ended without serving:\n{''.join(server.printed)}")
        # A full pipe would block the server.
        threading.Thread(target=server.printed.extend, args=(process.stdout,), daemon=True).start()
        yield server
    finally:
        process.terminate()
        try:
            process.wait(30)
        finally:
            server.kill()


def dashboard(
    command: Sequence[str] = (sys.executable, "app.py"), cwd: Path = ROOT, **environment: str
) -> AbstractContextManager[Server]:
    return running([*command, "--port", "0", "--no-browser"], _ADDRESS, cwd, environment)


def gunicorn(workers: int, environment: Mapping[str, str]) -> AbstractContextManager[Server]:
    options = ["--workers", str(workers), "--threads", "4", "--bind", "127.0.0.1:0"]
    return running([sys.executable, "-m", "gunicorn", *options, "app:server"], _ADDRESS, ROOT, environment)


def launch_chromium(playwright: Playwright) -> Browser:
    path = os.environ.get("NLIN_CHROMIUM") or shutil.which("chromium") or shutil.which("chromium-browser")
    if not path:
        raise RuntimeError("Chromium is needed on PATH, or its path in NLIN_CHROMIUM.")
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic"])
