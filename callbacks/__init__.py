"""What happens: controls to a Link, the cache, jobs and downloads. Internal."""
