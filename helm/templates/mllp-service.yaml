{{- if (.Values.mllp).ports }}
apiVersion: v1
kind: Service
metadata:
  name: {{ include "dxdecision.name" . }}-mllp
  labels: {{- include "dxdecision.labels" . | nindent 4 }}
spec:
  {{- $type := default "ClusterIP" .Values.mllp.serviceType }}
  type: {{ $type }}
  {{- if ne $type "ClusterIP" }}
  # Otherwise a node's address would stand in for the sender's, and AllowedNetworks could not tell senders apart.
  externalTrafficPolicy: Local
  {{- end }}
  selector: {{- include "dxdecision.selector" . | nindent 4 }}
  ports:
    {{- range .Values.mllp.ports }}
    - { name: mllp-{{ int . }}, port: {{ int . }}, targetPort: mllp-{{ int . }} }
    {{- end }}
{{- end }}
