"""The Dash pages: read a scenario, ask for results, present them."""
