# Prometheus rules. They expect the scrape job to be named dxdecision.
# Every replica reports the store's figures, so those are taken with max, never summed.
groups:
  - name: dxdecision
    rules:
      - alert: DxDecisionDown
        expr: absent(up{job="dxdecision"} == 1)
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: No replica can be scraped. If one is running, its key may have expired.
      - alert: DxDecisionStoreDown
        expr: min(dxdecision_store_up) == 0
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: The database is down, full or read-only. Broker messages wait, and HTTP senders get 503.
      - alert: DxDecisionDamage
        expr: max by (kind) (dxdecision_damaged_rows) > 0
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: "Damage of the kind {{ $labels.kind }} has not mended itself. The console's overview leads to the list."
      - alert: DxDecisionAssayDrift
        expr: max by (pathway, test, signal) (dxdecision_alarms_open{state="raised"}) > 0
        labels: { severity: critical }
        annotations:
          summary: "Nobody has acknowledged the {{ $labels.signal }} alarm of {{ $labels.pathway }}/{{ $labels.test }}."
      - alert: DxDecisionClaimNotMet
        expr: >-
          max by (pathway, test, measure) (dxdecision_assay_accuracy{figure="upper"})
          < max by (pathway, test, measure) (dxdecision_assay_accuracy{figure="claim"})
        for: 1h
        labels: { severity: warning }
        annotations:
          summary: "The {{ $labels.measure }} of {{ $labels.pathway }}/{{ $labels.test }} lies below the pathway's claim."
      - alert: DxDecisionSubscriberBehind
        expr: max by (subscriber) (dxdecision_subscriber_lag_seconds) > 300
        for: 5m
        labels: { severity: warning }
        annotations:
          summary: "Events have waited over five minutes for {{ $labels.subscriber }}."
      - alert: DxDecisionIntakeSlow
        expr: histogram_quantile(0.99, sum by (le) (rate(dxdecision_intake_duration_seconds_bucket[10m]))) > 5
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Results take over five seconds to be committed.
      - alert: DxDecisionFeedSilent
        expr: (sum(rate(dxdecision_intake_entries_total[2h])) or vector(0)) == 0
        for: 2h
        labels: { severity: warning }
        annotations:
          summary: Nothing has come in for hours. Check the senders.
      - alert: DxDecisionFhirServerFailing
        expr: max(dxdecision_fhir_server_types_failing) > 0
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: A FHIR server cannot be read, so results may be missing. The console's Intake page names the cause.
      - alert: DxDecisionResultsNotCounted
        expr: >-
          sum(rate(dxdecision_intake_entries_total{outcome="not-counted",reason=~"unit-.*"}[1h]))
          / sum(rate(dxdecision_intake_entries_total{outcome!="unused"}[1h])) > 0.01
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: Results are being left out for their unit. The console's Intake page names it.
      - alert: DxDecisionQuarantine
        expr: max(dxdecision_quarantine_messages) > 0
        for: 30m
        labels: { severity: warning }
        annotations:
          summary: Messages wait in quarantine to be mended or discarded.
