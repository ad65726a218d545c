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
    # Only a cache: bounded, and never written to disk.
    command: [redis-server, --save, "", --maxmemory, 256mb, --maxmemory-policy, allkeys-lru]

  proxy:
    <<: *locked-down
    image: nginx:stable-alpine
    user: nginx
    entrypoint: [nginx, -e, stderr, -g, "daemon off;"]
    volumes: ["./deploy/nginx.conf:/etc/nginx/nginx.conf:ro"]
    ports: ["${PUBLISH:-127.0.0.1:8080}:8080"]
    depends_on:
      app:
        condition: service_healthy
        # nginx looks the replicas up once, as it starts.
        restart: true
