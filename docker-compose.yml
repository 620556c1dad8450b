# `docker compose up` prints the console's link. See docs/deployment.md.
name: picket

services:
  server:
    build: .
    init: true
    restart: unless-stopped
    environment:
      DATABASE_URL: postgresql://picket:${POSTGRES_PASSWORD:-picket}@database/picket
      PICKET_TOKEN: ${PICKET_TOKEN:-}
    ports:
      - 127.0.0.1:8080:8080
    volumes:
      - data:/data
    depends_on:
      database:
        condition: service_healthy
    healthcheck:
      test:
        [CMD, node, -e, "fetch('http://127.0.0.1:8080/health').then(({ ok }) => process.exit(ok ? 0 : 1))"]
      interval: 5s
      start_period: 30s

  # Reachable only from the other containers.
  database:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_USER: picket
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-picket}
    volumes:
      - database:/var/lib/postgresql
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=picket]
      interval: 2s
      start_period: 30s

  fleet:
    build: .
    init: true
    command:
      - sim
      - --to=server:14550
      - --depot=47.3977,8.5456,3
      - --depot=47.4150,8.5900,3
      - --autopilot=mixed
      - --swap-after=30
    depends_on:
      server:
        condition: service_healthy

volumes:
  data:
  database:
