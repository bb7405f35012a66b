# Helm waits for this before it touches the Deployment. If it fails, the running release stays as it is.
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "dxdecision.name" . }}-migrate
  labels: {{- include "dxdecision.labels" . | nindent 4 }}
  annotations:
    helm.sh/hook: pre-install,pre-upgrade
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  backoffLimit: 3
  template:
    metadata:
      labels:
        {{- include "dxdecision.labels" . | nindent 8 }}
        app.kubernetes.io/component: migration
    spec:
      {{- include "dxdecision.pod" . | nindent 6 }}
      restartPolicy: Never
      containers:
        - name: migrate
          {{- include "dxdecision.container" . | nindent 10 }}
          args: [migrate]
          env: {{- include "dxdecision.fromSecret" (list . "Postgres" .Values.secret.postgres) | nindent 12 }}
          volumeMounts: {{ prepend .Values.extraVolumeMounts (dict "name" "tmp" "mountPath" "/tmp") | toJson }}
      volumes: {{ prepend .Values.extraVolumes (dict "name" "tmp" "emptyDir" dict) | toJson }}
