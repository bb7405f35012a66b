{{- define "dxdecision.name" -}}
{{- ternary .Release.Name (printf "%s-dxdecision" .Release.Name) (contains "dxdecision" .Release.Name) | trunc 55 | trimSuffix "-" -}}
{{- end -}}

{{- define "dxdecision.labels" -}}
app.kubernetes.io/name: dxdecision
app.kubernetes.io/instance: {{ .Release.Name | quote }}
app.kubernetes.io/version: {{ .Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
{{- end -}}

{{- define "dxdecision.metadata" -}}
name: {{ include "dxdecision.name" . }}
labels: {{- include "dxdecision.labels" . | nindent 2 }}
{{- end -}}

{{/* The component keeps the image check's pod out of the Service. */}}
{{- define "dxdecision.selector" -}}
app.kubernetes.io/name: dxdecision
app.kubernetes.io/instance: {{ .Release.Name | quote }}
app.kubernetes.io/component: service
{{- end -}}

{{- define "dxdecision.settings" -}}
{{- $own := dict "Migrate" false "Security" (dict "RequireCredentials" true) -}}
{{- if .Values.pathwaysConfigMap }}{{ $_ := set $own "Pathways" "/etc/dxdecision/pathways" }}{{ end -}}
{{- if and .Values.ingress.enabled (not .Values.settings.PublicUrl) }}{{ $_ := set $own "PublicUrl" (printf "https://%s" .Values.ingress.host) }}{{ end -}}
{{- range $name, $port := (.Values.mllp).ports -}}
{{- $given := dig "Mllp" $name dict $.Values.settings -}}
{{- if not (or $given.AllowedNetworks (dig "Tls" "CaFile" "" $given)) -}}
{{- fail (printf "mllp.ports.%s needs AllowedNetworks or Tls.CaFile under settings.Mllp.%s" $name $name) -}}
{{- end -}}
{{- $_ := merge $own (dict "Mllp" (dict $name (dict "Listen" (printf "*:%d" (int $port))))) -}}
{{- end -}}
{{- dict "DxDecision" (mergeOverwrite (deepCopy .Values.settings) $own) | toPrettyJson -}}
{{- end -}}

{{/* What the service's pods and the image check's have in common. */}}
{{- define "dxdecision.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 1654
  runAsGroup: 1654
  seccompProfile: { type: RuntimeDefault }
{{ pick .Values "imagePullSecrets" "nodeSelector" "tolerations" "affinity" | toYaml }}
{{- end -}}

{{- define "dxdecision.image" -}}
{{- printf "%s:%s" .Values.image.repository (default .Chart.AppVersion .Values.image.tag) -}}
{{- end -}}

{{/*
Another release may migrate the database, which the old pods must not use from then on. So pods run side by side only
when the cluster shows that they are of one release.
*/}}
{{- define "dxdecision.strategy" -}}
{{- $live := lookup "apps/v1" "Deployment" .Release.Namespace (include "dxdecision.name" .) -}}
{{- $liveVersion := dig "metadata" "labels" "app.kubernetes.io/version" "" $live -}}
{{- $liveContainer := dig "spec" "template" "spec" "containers" (list dict) $live | first -}}
{{- $isSameRelease := and (eq $liveVersion .Chart.AppVersion) (eq (get $liveContainer "image") (include "dxdecision.image" .)) -}}
{{- .Values.updateStrategy | default (ternary "RollingUpdate" "Recreate" $isSameRelease) -}}
{{- end -}}

{{- define "dxdecision.container" -}}
image: {{ include "dxdecision.image" . | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
resources: {{ toJson .Values.resources }}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: { drop: [ALL] }
{{- end -}}

{{/* Takes the root, a setting, and its key in the Secret. */}}
{{- define "dxdecision.fromSecret" -}}
- name: DxDecision__{{ index . 1 | replace ":" "__" }}
  valueFrom:
    secretKeyRef: { name: {{ (index . 0).Values.secret.name | quote }}, key: {{ index . 2 | quote }} }
{{- end -}}
