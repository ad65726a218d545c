# Replicas of the dashboard, a shared cache and a proxy. See docs/hosting.md.
x-locked-down: &locked-down
  restart: unless-stopped
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

services:
  app:
    <<: *locked-down
    build: .
    # Enough for one worker that is reading the largest upload. Raise it with the workers.
    mem_limit: ${MEMORY:-1600m}
    deploy:
      replicas: ${REPLICAS:-2}
    environment:
      OBESITY_MODEL_PREFIX: ${OBESITY_MODEL_PREFIX:-/}
      OBESITY_MODEL_WORKERS: ${OBESITY_MODEL_WORKERS:-1}
      OBESITY_MODEL_REDIS_URL: redis://redis:6379/0
    depends_on: [redis]

  redis:
    <<: *locked-down
    image: redis:7.2-alpine
    user: redis
    mem_limit: 384m
    # Only a cache: bounded, and never written to disk.
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, allkeys-lru]

  proxy:
    <<: *locked-down
    image: nginx:1.30-alpine
    user: nginx
    mem_limit: 512m
    entrypoint: [nginx, -e, stderr, -g, "daemon off;"]
    volumes: ["./deploy/nginx.conf:/etc/nginx/nginx.conf:ro"]
    ports: ["${PUBLISH:-127.0.0.1:8080}:8080"]
    depends_on:
      app:
        condition: service_healthy
