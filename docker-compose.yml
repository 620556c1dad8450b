# `docker compose up` prints the console's link. See docs/deployment.md for the profiles.
name: picket

x-picket: &picket
  build: .
  init: true

x-server: &server
  <<: *picket
  # A stop waits for uploads under way, and then for the database.
  stop_grace_period: 30s
  healthcheck:
    test:
      - CMD
      - node
      - -e
      - fetch('http://127.0.0.1:' + process.env.PICKET_PORT + '/ready').then((answer) => process.exit(+!answer.ok))
    interval: 5s
    start_period: 30s

# Reachable only from the other containers.
x-database: &database
  image: postgres:18
  restart: unless-stopped
  environment:
    POSTGRES_USER: picket
    POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-picket}
  healthcheck:
    test: [CMD, pg_isready, --host=127.0.0.1, --username=picket]
    interval: 2s
    start_period: 30s

# PX4 calls port 14550 of localhost, so it shares the server's network.
x-px4: &px4
  profiles: [px4]
  image: px4io/px4-sitl:${PX4_TAG:-latest}
  network_mode: service:server
  depends_on: [server]
  stdin_open: true
  tty: true
  environment:
    PX4_SIM_MODEL: sihsim_quadx

# The nodes share the fleet's network, which stands for a floating address: the owner opens port 14550.
x-node: &node
  <<: *server
  profiles: [cluster]
  network_mode: service:cluster-fleet
  depends_on:
    cluster-database: { condition: service_healthy }
    cluster-fleet: { condition: service_started }
    redis: { condition: service_started }

x-node-environment: &node-environment
  DATABASE_URL: postgresql://picket:${POSTGRES_PASSWORD:-picket}@cluster-database:5432/picket
  REDIS_URL: redis://redis:6379
  PICKET_TOKEN: ${PICKET_TOKEN:-}
  PICKET_LINK: udpin:127.0.0.1:14550

services:
  server:
    <<: *server
    restart: unless-stopped
    environment:
      DATABASE_URL: postgresql://picket:${POSTGRES_PASSWORD:-picket}@database:5432/picket
      PICKET_TOKEN: ${PICKET_TOKEN:-}
      PICKET_PORT: 8080
      # The simulated fleet has a link of its own, since its system ids are those of the PX4 vehicles too.
      PICKET_LINK: udpin:0.0.0.0:14550,udpin:0.0.0.0:14560
    ports: ['127.0.0.1:8080:8080']
    volumes: ['data:/data']
    depends_on:
      database: { condition: service_healthy }

  database:
    <<: *database
    volumes: ['database:/var/lib/postgresql']

  fleet:
    <<: *picket
    command:
      - sim
      - --to=server:14560
      - --depot=47.3977,8.5456,3
      - --depot=47.4150,8.5900,3
      - --autopilot=mixed
      - --swap-after=30
    depends_on:
      server: { condition: service_healthy }

  px4-1: { <<: *px4, command: [-i, '0'] }
  px4-2: { <<: *px4, command: [-i, '1'] }
  px4-3: { <<: *px4, command: [-i, '2'] }

  node-a:
    <<: *node
    environment: { <<: *node-environment, PICKET_PORT: 8081, PICKET_ADVERTISE: 'http://127.0.0.1:8081' }
    volumes: ['node-a:/data']

  node-b:
    <<: *node
    environment: { <<: *node-environment, PICKET_PORT: 8082, PICKET_ADVERTISE: 'http://127.0.0.1:8082' }
    volumes: ['node-b:/data']

  cluster-fleet:
    <<: *picket
    profiles: [cluster]
    command: [sim, '--to=127.0.0.1:14550', '--depot=47.3977,8.5456,3', --autopilot=mixed, --swap-after=30]
    ports: ['127.0.0.1:8081:8081', '127.0.0.1:8082:8082']

  cluster-database:
    <<: *database
    profiles: [cluster]
    volumes: ['cluster-database:/var/lib/postgresql']

  redis:
    profiles: [cluster]
    image: redis:7
    command: [redis-server, --save, '']

volumes:
  data:
  database:
  node-a:
  node-b:
  cluster-database:
