"""From NLIN to an engineer's answers: GSNR, best power, margin and reach. See docs/budget.md."""
