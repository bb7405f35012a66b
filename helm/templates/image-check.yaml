# Helm waits for this before it stops a pod. If the image cannot be pulled or run, the running release stays as it is.
apiVersion: batch/v1
kind: Job
metadata:
  name: {{ include "dxdecision.name" . }}-check
  labels: {{- include "dxdecision.labels" . | nindent 4 }}
  annotations:
    helm.sh/hook: pre-upgrade
    helm.sh/hook-delete-policy: before-hook-creation,hook-succeeded
spec:
  backoffLimit: 1
  template:
    metadata:
      labels:
        {{- include "dxdecision.labels" . | nindent 8 }}
        app.kubernetes.io/component: image-check
    spec:
      {{- include "dxdecision.pod" . | nindent 6 }}
      restartPolicy: Never
      containers:
        - name: check
          {{- include "dxdecision.container" . | nindent 10 }}
          args: [--version]
          volumeMounts: [{ name: tmp, mountPath: /tmp }]
      volumes: [{ name: tmp, emptyDir: {} }]
