"""Guess the role of every row and column of a grid.

The steps, in order: `sections` picks among stacked tables, `extent` trims titles and footers and
finds the header, `columns`, `keys` and `rows` find what describes rather than measures, `long`
finds a table to pivot, `orientation` decides where the features are, and `blocks`, `labels`
and `samples` find what only that can tell. `draft` runs them under the user's overrides.
"""
