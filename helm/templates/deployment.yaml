apiVersion: apps/v1
kind: Deployment
metadata: {{- include "dxdecision.metadata" . | nindent 2 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ .Values.replicaCount }}
  {{- end }}
  {{- $strategy := include "dxdecision.strategy" . }}
  strategy:
    type: {{ $strategy }}
    {{- if eq $strategy "RollingUpdate" }}
    rollingUpdate: { maxUnavailable: 0, maxSurge: 1 }
    {{- else }}
  # A migration may take hours, and `kubectl rollout status` would give up after ten minutes.
  progressDeadlineSeconds: 86400
    {{- end }}
  selector:
    matchLabels: {{- include "dxdecision.selector" . | nindent 6 }}
  template:
    metadata:
      labels: {{- include "dxdecision.selector" . | nindent 8 }}
      annotations: {{ merge (dict "checksum/settings" (include "dxdecision.settings" . | sha256sum)) .Values.podAnnotations | toJson }}
    spec:
      {{- include "dxdecision.pod" . | nindent 6 }}
      # 5 s to leave the Service, and up to 30 s to drain.
      terminationGracePeriodSeconds: 45
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "dxdecision.selector" . | nindent 14 }}
      # No probe and no timeout of Helm's limits this. One pod migrates, and the others wait for it.
      initContainers:
        - name: migrate
          {{- include "dxdecision.container" . | nindent 10 }}
          args: [migrate]
          env: {{- include "dxdecision.fromSecret" (list . "Postgres" .Values.secret.postgres) | nindent 12 }}
          volumeMounts: {{ prepend .Values.extraVolumeMounts (dict "name" "tmp" "mountPath" "/tmp") | toJson }}
      containers:
        - name: dxdecision
          {{- include "dxdecision.container" . | nindent 10 }}
          # A command run with kubectl exec starts here too, and so reads the same appsettings.json as the service.
          workingDir: /etc/dxdecision/settings
          args: [serve, --config, /etc/dxdecision/settings/appsettings.json]
          ports:
            - { name: http, containerPort: 8080 }
            {{- range (.Values.mllp).ports }}
            - { name: mllp-{{ int . }}, containerPort: {{ int . }} }
            {{- end }}
          env:
            {{- include "dxdecision.fromSecret" (list . "Postgres" .Values.secret.postgres) | nindent 12 }}
            {{- if .Values.secret.rabbitmq }}
            {{- include "dxdecision.fromSecret" (list . "RabbitMq" .Values.secret.rabbitmq) | nindent 12 }}
            {{- end }}
            {{- range $setting, $key := .Values.secret.settings }}
            {{- include "dxdecision.fromSecret" (list $ $setting $key) | nindent 12 }}
            {{- end }}
          {{- with .Values.probes }}
          {{- toYaml . | nindent 10 }}
          {{- end }}
          lifecycle:
            preStop:
              exec: { command: [sleep, "5"] }
          volumeMounts:
            - { name: tmp, mountPath: /tmp }
            - { name: settings, mountPath: /etc/dxdecision/settings, readOnly: true }
            {{- if .Values.pathwaysConfigMap }}
            - { name: pathways, mountPath: /etc/dxdecision/pathways, readOnly: true }
            {{- end }}
            {{- range .Values.extraVolumeMounts }}
            - {{ toJson . }}
            {{- end }}
      volumes:
        - { name: tmp, emptyDir: {} }
        - { name: settings, configMap: { name: {{ include "dxdecision.name" . }} } }
        {{- with .Values.pathwaysConfigMap }}
        - { name: pathways, configMap: { name: {{ quote . }} } }
        {{- end }}
        {{- range .Values.extraVolumes }}
        - {{ toJson . }}
        {{- end }}
