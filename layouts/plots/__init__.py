"""Plotly figures as plain dicts, which cost a tenth of `go.Figure` to build."""
