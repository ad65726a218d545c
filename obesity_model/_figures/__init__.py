"""Pure functions from results to sentences, tables and Plotly figures as plain dicts."""
