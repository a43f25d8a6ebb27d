"""Results in, Plotly figures out, in one palette and template."""
