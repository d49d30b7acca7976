"""The link: its parameters, its validation and its file."""
