{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata: {{- include "dxdecision.metadata" . | nindent 2 }}
spec:
  podSelector:
    matchLabels: {{- include "dxdecision.selector" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  ingress:
    - from: {{ toJson .Values.networkPolicy.from }}
      ports: [{ port: http }]
    {{- range (.Values.mllp).ports }}
    - from: {{ toJson (default $.Values.networkPolicy.from $.Values.mllp.from) }}
      ports: [{ port: {{ int . }} }]
    {{- end }}
  egress: {{ toJson .Values.networkPolicy.egress }}
{{- end }}
