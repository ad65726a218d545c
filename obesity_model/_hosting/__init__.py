"""The web server round the dashboard and the API."""
