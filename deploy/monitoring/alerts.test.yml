# promtool test rules deploy/monitoring/alerts.test.yml
rule_files: [alerts.yml]
tests:
  - name: A sound service raises nothing
    interval: 1m
    input_series:
      - { series: 'up{job="dxdecision"}', values: 1x300 }
      - { series: dxdecision_store_up, values: 1x300 }
      - { series: 'dxdecision_alarms_open{state="acknowledged"}', values: 1x300 }
      - { series: 'dxdecision_assay_accuracy{figure="upper"}', values: 0.97x300 }
      - { series: 'dxdecision_assay_accuracy{figure="claim"}', values: 0.95x300 }
      - { series: dxdecision_subscriber_lag_seconds, values: 2x300 }
      - { series: 'dxdecision_intake_entries_total{outcome="counted"}', values: 0+10x300 }
      - { series: dxdecision_quarantine_messages, values: 0x300 }
      - { series: 'dxdecision_damaged_rows{kind="revision"}', values: 0x290 1x3 0x10 }
      - { series: dxdecision_fhir_server_types_failing, values: 0x300 }
    promql_expr_test:
      - { expr: count(ALERTS), eval_time: 5h, exp_samples: [] }
  - name: A service in trouble raises each of its alerts once
    interval: 1m
    input_series:
      - { series: 'up{job="dxdecision"}', values: 1x300 }
      - { series: dxdecision_store_up, values: 0x300 }
      - { series: 'dxdecision_alarms_open{state="raised",instance="a"}', values: 1x300 }
      - { series: 'dxdecision_alarms_open{state="raised",instance="b"}', values: 1x300 }
      - { series: 'dxdecision_assay_accuracy{figure="upper"}', values: 0.9x300 }
      - { series: 'dxdecision_assay_accuracy{figure="claim"}', values: 0.95x300 }
      - { series: dxdecision_subscriber_lag_seconds, values: 0+60x300 }
      - { series: 'dxdecision_intake_duration_seconds_bucket{le="60"}', values: 0+10x300 }
      - { series: 'dxdecision_intake_duration_seconds_bucket{le="+Inf"}', values: 0+10x300 }
      - { series: 'dxdecision_intake_entries_total{outcome="not-counted",reason="unit-mismatch"}', values: 0+10x300 }
      - { series: dxdecision_quarantine_messages, values: 3x300 }
      - { series: 'dxdecision_damaged_rows{kind="fact"}', values: 1x300 }
    promql_expr_test:
      - { expr: 'count(ALERTS{alertstate="firing"})', eval_time: 5h, exp_samples: [{ value: 8 }] }
  - name: A FHIR server that keeps failing raises one alert, and a short outage none
    interval: 1m
    input_series:
      - { series: 'dxdecision_fhir_server_types_failing{instance="a"}', values: 1x10 0x10 2x60 }
      - { series: 'dxdecision_fhir_server_types_failing{instance="b"}', values: 1x10 0x10 2x60 }
    alert_rule_test:
      - { alertname: DxDecisionFhirServerFailing, eval_time: 10m, exp_alerts: [] }
      - alertname: DxDecisionFhirServerFailing
        eval_time: 1h
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations:
              summary: A FHIR server cannot be read, so results may be missing. The console's Intake page names the cause.
  - name: A service that is gone is down, and its feed is silent
    interval: 1m
    input_series:
      - { series: 'up{job="dxdecision"}', values: 0x300 }
    promql_expr_test:
      - { expr: 'count(ALERTS{alertstate="firing"})', eval_time: 5h, exp_samples: [{ value: 2 }] }
