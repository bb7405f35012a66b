apiVersion: v1
kind: ConfigMap
metadata: {{- include "dxdecision.metadata" . | nindent 2 }}
data:
  appsettings.json: | {{- include "dxdecision.settings" . | nindent 4 }}
