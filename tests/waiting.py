"""Waiting for another process, without timing it."""

import time


def eventually(check, patience_s=60):
    """Repeat the check until it no longer fails or returns False."""
    give_up_at = time.monotonic() + patience_s
    while True:
        try:
            assert check() is not False
            return
        except AssertionError:
            if time.monotonic() > give_up_at:
                raise
        time.sleep(0.05)
