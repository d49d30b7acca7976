"""What is shown: pages, controls, and figures as pure functions of results. Internal."""
