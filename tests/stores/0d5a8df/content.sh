# Read by ../write. The release's own starters, the charts in ../charts.ndjson, and an acknowledged alarm.

# 600 patients of a sound NT-proBNP assay, in an EHR that confirms every case and refutes none.
never_refuted() {
  for i in $(seq 1 600); do
    time=$(date -u -d "2026-01-05 + $((i * 2)) hours" +%FT%TZ)
    value=100
    if [ $((i % 5)) = 0 ] && [ $((i % 40)) != 0 ] || [ $((i % 10)) = 1 ]; then value=2000; fi
    echo "{\"resourceType\":\"Observation\",\"id\":\"bnp$i\",\"status\":\"final\",\"code\":{\"coding\":[{\"system\":\"http://loinc.org\",\"code\":\"33762-6\"}]},\"subject\":{\"reference\":\"Patient/h$i\"},\"effectiveDateTime\":\"$time\",\"valueQuantity\":{\"value\":$value,\"unit\":\"pg/mL\"}}"
    if [ $((i % 5)) = 0 ]; then
      echo "{\"resourceType\":\"Condition\",\"id\":\"hf$i\",\"verificationStatus\":{\"text\":\"confirmed\"},\"code\":{\"coding\":[{\"system\":\"http://snomed.info/sct\",\"code\":\"84114007\"}]},\"subject\":{\"reference\":\"Patient/h$i\"},\"recordedDate\":\"$time\"}"
    fi
  done
}

fill() {
  start
  (cat charts.ndjson; never_refuted) | call /fhir --data-binary @- -H 'Content-Type: application/fhir+ndjson' >/dev/null
  sleep 6
  alarm=$(get 'alarms?open=true' | jq -r '.[0].id')
  call "/api/v1/alarms/$alarm/acknowledge" --json '{"by":"qa","reason":"Asked the vendor."}' >/dev/null
  stop
}

# Only what is history: an upgrade assesses every patient again, and draws the charts anew.
routes() {
  echo 'events?limit=5000' 'intake?from=2025-01-01'
  get pathways | jq -r '.[] | "pathways/\(.id)/versions"'
  for patient in $(jq -r '.subject.reference // empty | ltrimstr("Patient/")' charts.ndjson | sort -u) h1 h5 h40; do
    get "patients/$patient/assessments" | jq -r '.[] | "assessments/\(.id)/revisions"'
  done
}
