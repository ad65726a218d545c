name: Image

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  smoke-test:
    runs-on: ubuntu-latest
    timeout-minutes: 15
    env:
      OBESITY_MODEL_PREFIX: /obesidad/
      SITE: http://127.0.0.1:8080/obesidad
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - name: Build the image, and start it behind the proxy
        run: docker compose up --build --wait
      - name: The page and the API answer
        run: |
          curl --fail --retry 5 --retry-all-errors "$SITE/healthz"
          curl --fail --silent "$SITE/" | grep _dash-config >/dev/null
          curl --fail --silent --data '{"version": 1, "area": "05"}' \
            "$SITE/api/v1/run?table=ratio" | grep '^05,baseline,2040,all,'
      - name: It does not run as root
        run: test "$(docker compose exec -T app id -u)" = 10001
      - if: failure()
        run: docker compose logs
