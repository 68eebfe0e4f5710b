# Meshwright on one Docker host. docs/how-to/run-with-docker.md says how to start it, and how far it has been tested.
name: meshwright

x-meshwright: &meshwright
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 30s
  environment:
    DATABASE_URL: postgresql://meshwright:${POSTGRES_PASSWORD:?Set it in .env}@postgres/meshwright
    MESHWRIGHT_KEYS: ${MESHWRIGHT_KEYS:?Set it in .env}
    MESHWRIGHT_PUBLIC_URL: ${MESHWRIGHT_PUBLIC_URL:-http://localhost:4700}
    TEMPORAL_ADDRESS: temporal:7233
    TEMPORAL_UI_URL: http://localhost:8233
  # Templates publish to local repositories until a Git host is set up, and all processes must see those.
  # Git's cache is for one process, so each container has a volume of its own for that.
  volumes: [data:/data, /data/cache]
  depends_on:
    temporal: { condition: service_healthy }

services:
  api:
    <<: *meshwright
    command: [start, --only, api, --host, 0.0.0.0, --port, '4700']
    hostname: api
    ports: ['127.0.0.1:4700:4700']

  worker:
    <<: *meshwright
    command: [start, --only, worker, --host, 0.0.0.0, --port, '4700']
    deploy: { replicas: 2 }

  postgres:
    image: postgres:17
    restart: unless-stopped
    command: [postgres, -c, max_connections=200]
    shm_size: 256mb
    environment:
      POSTGRES_USER: meshwright
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in .env}
    volumes: [postgres:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, meshwright]
      interval: 2s
      retries: 30

  temporal:
    image: temporalio/auto-setup:1.29.1
    restart: unless-stopped
    environment:
      DB: postgres12
      DB_PORT: '5432'
      POSTGRES_SEEDS: postgres
      POSTGRES_USER: meshwright
      POSTGRES_PWD: ${POSTGRES_PASSWORD:?Set it in .env}
      DEFAULT_NAMESPACE_RETENTION: 720h
    depends_on:
      postgres: { condition: service_healthy }
    healthcheck:
      test: [CMD, temporal, operator, namespace, describe, --namespace, default, --address, 'temporal:7233']
      interval: 5s
      retries: 60

  temporal-ui:
    image: temporalio/ui:2.34.0
    restart: unless-stopped
    environment:
      TEMPORAL_ADDRESS: temporal:7233
    ports: ['127.0.0.1:8233:8080']
    depends_on:
      temporal: { condition: service_healthy }

volumes:
  data:
  postgres:
