FROM python:3.11-slim-bookworm

ENV PYTHONUNBUFFERED=1 \
    OBESITY_MODEL_HOST=0.0.0.0 \
    OBESITY_MODEL_PORT=8050

WORKDIR /app
COPY requirements.txt ./
RUN python -m pip install --no-cache-dir --requirement requirements.txt

COPY app.py LICENSE ./
COPY obesity_model obesity_model
COPY assets assets
COPY data data
RUN chmod -R a+rX . && python -m compileall -q app.py obesity_model

USER 10001:10001
EXPOSE 8050
HEALTHCHECK --interval=15s --timeout=5s --start-period=20s \
    CMD ["python", "-c", "import os, http.client as h; c = h.HTTPConnection('127.0.0.1', int(os.environ['OBESITY_MODEL_PORT'])); c.request('GET', '/healthz'); exit(c.getresponse().status != 200)"]
CMD ["gunicorn", "--config", "python:obesity_model._hosting.gunicorn_config", "app:server"]
