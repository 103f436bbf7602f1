# echo "POSTGRES_PASSWORD=$(openssl rand -hex 24)" > .env
# echo "WORKERS=3" >> .env
# docker compose up --detach
# docker compose exec api ganttry keys create
name: ganttry

x-ganttry: &ganttry
  build: .
  # Any GANTTRY_ setting may go into .env.
  env_file:
    - path: .env
      required: false
  environment:
    GANTTRY_DATABASE_URL: postgresql://ganttry:${POSTGRES_PASSWORD:?put it in .env}@database:5432/ganttry
    GANTTRY_BROKER_URL: redis://redis:6379/0
    GANTTRY_ACCESS: keys

x-when-migrated: &when-migrated
  migrate:
    condition: service_completed_successfully
  redis:
    condition: service_healthy

services:
  database:
    image: postgres:15
    restart: unless-stopped
    environment:
      POSTGRES_USER: ganttry
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, ganttry]
      interval: 2s
      retries: 30

  redis:
    image: redis:7
    restart: unless-stopped
    # Its messages only wake workers, so none needs to survive.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 2s
      retries: 30

  migrate:
    <<: *ganttry
    command: [ganttry, migrate]
    depends_on:
      database:
        condition: service_healthy

  api:
    <<: *ganttry
    command: [ganttry, serve, --host, 0.0.0.0, --port, "8000"]
    restart: unless-stopped
    depends_on: *when-migrated
    ports:
      - ${API_ADDRESS:-127.0.0.1:8000}:8000
    healthcheck:
      test:
        - CMD
        - python
        - -c
        # An empty ProxyHandler, as Docker hands the host's http_proxy to each container.
        - >-
          from urllib.request import ProxyHandler, build_opener;
          build_opener(ProxyHandler({})).open("http://127.0.0.1:8000/readyz")
      interval: 10s
      timeout: 10s
      start_period: 30s

  worker:
    <<: *ganttry
    command: [ganttry, worker, --heartbeat, /tmp/heartbeat]
    restart: unless-stopped
    depends_on: *when-migrated
    stop_grace_period: 30s
    # Each `up` returns to this number, whatever an earlier --scale said.
    deploy:
      replicas: ${WORKERS:-1}
    healthcheck:
      test: [CMD, ganttry, worker, --heartbeat, /tmp/heartbeat, --check]
      interval: 10s
      timeout: 10s
      start_period: 30s

volumes:
  database:
