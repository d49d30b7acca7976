"""Split-step jobs for the page: a bounded pool, a bounded queue, and results shared through the cache."""
