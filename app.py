"""The dashboard as `app`, and as the WSGI application `server`. See docs/hosting.md."""

from obesity_model._hosting.server import create_app
from obesity_model._hosting.settings import from_environment

app = create_app(from_environment())
server = app.server

if __name__ == "__main__":
    app.run(debug=False)
