"""The Dash application: it reads what the user did, asks for results, and presents them."""
