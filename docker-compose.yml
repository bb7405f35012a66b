# One host: the service, PostgreSQL and RabbitMQ. docs/deployment.md says how to make the two passwords and the first key.
services:
  dxdecision:
    build: { context: ., dockerfile: deploy/Dockerfile }
    image: dxdecision:0.2.0
    restart: unless-stopped
    environment:
      DxDecision__Postgres: "Host=postgres;Port=5432;Database=dxdecision;Username=dxdecision;Password=${POSTGRES_PASSWORD:?put it in .env};GSS Encryption Mode=Disable"
      DxDecision__RabbitMq: "amqp://dxdecision:${RABBITMQ_PASSWORD:?put it in .env}@rabbitmq:5672/"
    ports: ["127.0.0.1:5080:8080"]
    read_only: true
    tmpfs: [/tmp]
    cap_drop: [ALL]
    security_opt: ["no-new-privileges:true"]
    stop_grace_period: 40s
    depends_on:
      postgres: { condition: service_healthy }
      rabbitmq: { condition: service_healthy }
    healthcheck:
      # The image has no curl.
      test: [CMD, bash, -c, 'exec 3<>/dev/tcp/127.0.0.1/8080 && printf "GET /health/ready HTTP/1.0\r\n\r\n" >&3 && grep -q "200 OK" <&3']
      interval: 10s
      timeout: 5s
      start_period: 30s

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: dxdecision
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?put it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    shm_size: 256mb
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, dxdecision]
      interval: 5s
      start_period: 30s

  rabbitmq:
    image: rabbitmq:4
    restart: unless-stopped
    # RabbitMQ files its queues under the host's name.
    hostname: rabbitmq
    environment:
      RABBITMQ_DEFAULT_USER: dxdecision
      RABBITMQ_DEFAULT_PASS: ${RABBITMQ_PASSWORD:?put it in .env}
    ports: ["127.0.0.1:5672:5672"]
    volumes: ["rabbitmq:/var/lib/rabbitmq"]
    healthcheck:
      test: [CMD, gosu, rabbitmq, rabbitmq-diagnostics, -q, check_port_connectivity]
      interval: 10s
      timeout: 10s
      start_period: 60s

volumes:
  postgres:
  rabbitmq:
