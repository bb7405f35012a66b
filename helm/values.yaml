# Build deploy/Dockerfile and push it to your own registry. The tag defaults to the chart's appVersion.
image:
  repository: dxdecision
  tag: ""
  pullPolicy: IfNotPresent
imagePullSecrets: []

# A Secret that you create first. The chart holds no secret, and installs neither PostgreSQL nor RabbitMQ.
secret:
  name: dxdecision
  # The key of an Npgsql connection string.
  postgres: postgres
  # The key of an amqp:// or amqps:// address; "" for no broker.
  rabbitmq: rabbitmq
  # More settings from the same Secret, as "Security:Oidc:ClientSecret": oidc-client-secret
  settings: {}

# The DxDecision section of the configuration (docs/reference/settings.md).
settings: {}

# The name of a ConfigMap of *.yaml pathways. Without one, the store keeps its own; a new store gets the starters.
pathwaysConfigMap: ""

# Recreate or RollingUpdate. Left empty, a new image stops the old pods before it migrates, and any other change rolls.
# A tool that only renders the chart cannot tell which it is, and gets Recreate.
updateStrategy: ""

# Used when autoscaling is off.
replicaCount: 2
autoscaling:
  enabled: true
  minReplicas: 2
  maxReplicas: 4
  targetCPUUtilizationPercentage: 70
podDisruptionBudget:
  enabled: true
  maxUnavailable: 1
resources:
  requests: { cpu: 500m, memory: 512Mi }
  limits: { memory: 1Gi }

# A pod must reach the database and the broker once. After that it stays in the Service through their outages, which hit
# every pod alike: senders then get 503 with Retry-After, and without the broker HTTP intake goes on.
probes:
  startupProbe: { httpGet: { path: /health/ready, port: http }, periodSeconds: 2, timeoutSeconds: 5, failureThreshold: 150 }
  livenessProbe: { httpGet: { path: /health/live, port: http }, periodSeconds: 10, timeoutSeconds: 5, failureThreshold: 6 }
  readinessProbe: { httpGet: { path: /health/live, port: http }, periodSeconds: 5, timeoutSeconds: 5 }

service:
  type: ClusterIP
  port: 80
ingress:
  enabled: false
  className: ""
  annotations: {}
  # It also becomes the service's PublicUrl.
  host: ""
  tlsSecret: ""

# Listeners for HL7 v2, behind a Service of their own. Each also needs AllowedNetworks or Tls.CaFile under settings.Mllp.NAME.
mllp:
  # By the listener's name, such as lis: 2575
  ports: {}
  # With LoadBalancer or NodePort, the pods see each sender's own address.
  serviceType: ClusterIP
  # Whom the network policy lets reach them, such as ipBlock: { cidr: 10.20.0.0/16 }. By default, networkPolicy.from.
  from: []

networkPolicy:
  enabled: true
  # Who may call the service. Add your ingress controller and Prometheus if they live in other namespaces.
  from:
    - podSelector: {}
  # DNS, PostgreSQL and RabbitMQ. Add 443 for an identity provider, a FHIR server or webhooks.
  egress:
    - ports:
        - { port: 53, protocol: UDP }
        - { port: 53 }
        - { port: 5432 }
        - { port: 5671 }
        - { port: 5672 }

# For certificates, a private CA, a JWKS file, a token file or a SMART key: mount their Secret, and name the paths in settings.
extraVolumes: []
extraVolumeMounts: []
podAnnotations: {}
nodeSelector: {}
tolerations: []
affinity: {}
