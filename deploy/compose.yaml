# The whole stack on one machine. Its three secrets have no defaults: see docs/guides/deploy.md.
name: accrete

x-settings: &settings
  ACCRETE_DB_URL: jdbc:postgresql://postgres:5432/accrete
  ACCRETE_DB_USER: accrete
  ACCRETE_DB_PASSWORD: ${ACCRETE_DB_PASSWORD:?set it in deploy/.env}
  ACCRETE_S3_ENDPOINT: http://objects:9000
  ACCRETE_S3_ACCESS_KEY: accrete
  ACCRETE_S3_SECRET_KEY: ${ACCRETE_S3_SECRET_KEY:?set it in deploy/.env}
  ACCRETE_TEMPORAL_ADDRESS: temporal:7233
  ACCRETE_TEMPORAL_NAMESPACE: accrete

x-accrete: &accrete
  build:
    context: ..
    dockerfile: deploy/Dockerfile
    target: cpu
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  # A worker takes up to 15 seconds to hand its steps back.
  stop_grace_period: 30s
  depends_on:
    postgres: {condition: service_healthy}
    objects: {condition: service_healthy}
    temporal: {condition: service_healthy}

x-probe: &probe
  interval: 5s
  timeout: 5s
  start_period: 2m

services:
  postgres:
    image: postgres:18
    restart: unless-stopped
    environment:
      POSTGRES_DB: accrete
      POSTGRES_USER: accrete
      POSTGRES_PASSWORD: ${ACCRETE_DB_PASSWORD:?set it in deploy/.env}
    volumes:
      # From version 18 the image's data is in a folder under this one, and no longer in data/.
      - postgres:/var/lib/postgresql
    healthcheck:
      <<: *probe
      # By TCP, since the server that sets up a new volume answers on its socket too.
      test: [CMD, pg_isready, --host=127.0.0.1, --port=5432, --username=accrete]

  objects:
    image: andrewgaul/s3proxy:4.1.1
    restart: unless-stopped
    environment:
      S3PROXY_ENDPOINT: http://0.0.0.0:9000
      S3PROXY_AUTHORIZATION: aws-v4
      S3PROXY_IDENTITY: accrete
      S3PROXY_CREDENTIAL: ${ACCRETE_S3_SECRET_KEY:?set it in deploy/.env}
      JCLOUDS_PROVIDER: filesystem
      JCLOUDS_FILESYSTEM_BASEDIR: /data
    volumes:
      - objects:/data
    healthcheck:
      <<: *probe
      # The image has no HTTP client.
      test: [CMD, bash, -c, ": </dev/tcp/127.0.0.1/9000"]

  # It has no authentication, so its port is not published.
  temporal:
    image: temporalio/temporal:1.7.0
    restart: unless-stopped
    command:
      - server
      - start-dev
      - --headless
      - --ip=0.0.0.0
      - --port=7233
      - --namespace=accrete
      - --db-filename=/home/temporal/temporal.db
      - --log-level=warn
    environment:
      TEMPORAL_VERSION_CHECK_DISABLED: "1"
    volumes:
      # A volume anywhere else would belong to root, which this image does not run as.
      - temporal:/home/temporal
    healthcheck:
      <<: *probe
      test: [CMD, temporal, operator, namespace, describe, --namespace=accrete, --address=127.0.0.1:7233]

  server:
    <<: *accrete
    command: [server]
    environment:
      <<: *settings
      ACCRETE_TOKEN: ${ACCRETE_TOKEN:?set it in deploy/.env}
    ports:
      - 127.0.0.1:8080:8080
    healthcheck:
      <<: *probe
      test: [CMD, curl, --fail, --silent, "http://127.0.0.1:8080/api/v1/health/ready"]

  worker:
    <<: *accrete
    command: [worker, --ready-file, /tmp/ready]
    environment: *settings
    healthcheck:
      <<: *probe
      test: [CMD, test, -e, /tmp/ready]

volumes:
  postgres:
  objects:
  temporal:
