# Read by ../write. Four assays go wrong at once, and each incident is left in another state:
#   marker     acknowledged, with a recall that is under way
#   sodium     closed as a fault with patients still open; its lots come from the calendar, and it has no episodes
#   potassium  closed as a false alarm, and reopened
#   chloride   closed as a new baseline

# One message an hour, each for a new patient. The last 80 are wrong.
routine() {
  awk 'function uniform() { seed = seed * 16807 % 2147483647; return seed / 2147483647 }
    function normal() { return sqrt(-2 * log(uniform())) * cos(6.283185 * uniform()) }
    function obx(code, value, unit) { printf "OBX|1|NM|%s^^LN||%s|%s|||||F\r", code, value, unit }
    BEGIN {
      seed = 2170
      for (i = 0; i < 560; i++) {
        wrong = i >= 480
        at = sprintf("202503%02d%02d0000", 1 + i / 24, i % 24)
        printf "MSH|^~\\&|LIS|LAB|DX|HOSP|%s||ORU^R01|%d|P|2.5.1\rPID|1||%d^^^HOSP^MR\rOBR|1||R%d|P^Panel^L|||%s\r", at, i, 1000 + i, i, at
        obx("2951-2", int(140 + 2.5 * normal() + 6 * wrong), "mmol/L")
        obx("2823-3", sprintf("%.1f", 4.2 + 0.4 * normal() + wrong), "mmol/L")
        obx("2075-0", int(102 + 3 * normal() - 7 * wrong), "mmol/L")
        obx("48065-7", int(450 * exp(0.6 * normal()) * (wrong ? 0.4 : 1)), "ng/mL")
        printf "INV|DD|OK|SR|||||||||||||%s\r", wrong ? "B" : "A"
      }
    }'
}

send_hl7() { key=$lis call /hl7 --data-binary @- -H 'Content-Type: x-application/hl7-v2+er7' >/dev/null; }

post() { call "/api/v1/$1" --json "$2" >/dev/null; }

incident_of() { get incidents | jq -er --arg test "$1" '[.[] | select(.test == $test)] | select(length == 1)[0].id'; }

# ASSAY PATIENT CHANGE
record() {
  local incident entry
  incident=$(incident_of "$1")
  entry=$(get "incidents/$incident/recall" | jq -er --arg patient "$2" 'first(.[] | select(.patient == $patient)).entry')
  call "/api/v1/incidents/$incident/recall/$entry" -X PUT --json "$3" >/dev/null
}

# The release does not say when its monitor is done, so this waits until the event log has stood still.
settle() {
  local before= now
  while now=$(get 'events?limit=5000' | jq '.events | length') && [ "$now" != "$before" ]; do
    before=$now
    sleep 8
  done
}

fill() {
  local qa reader sodium=pathways/chemistry/tests/sodium
  qa=$(dx keys create qa --rights read-qa,read-patients,handle-alarms 2>/dev/null)
  reader=$(dx keys create tests --rights send,read-qa,read-patients,admin --source lis)
  lis=$(dx keys create lis --rights send --source lis --days 36500)
  dx keys create gone --rights admin >/dev/null
  dx keys revoke gone >/dev/null
  start --pathways 2170ccd/pathways
  key=$qa

  # A search that finds nobody yet, and a refusal.
  call '/patient?id=9434765919' >/dev/null
  get audit >/dev/null 2>&1 || true

  post $sodium/lots '{"lot":"N1","from":"2025-03-01"}'
  post $sodium/lots '{"lot":"N2","from":"2025-03-21"}'
  routine | send_hl7
  send_hl7 <2170ccd/patients.hl7
  key=$lis call /fhir --data-binary @2170ccd/patients.ndjson -H 'Content-Type: application/fhir+ndjson' >/dev/null
  settle

  post "incidents/$(incident_of marker)/acknowledge" '{"reason":"Asked the vendor."}'
  post "incidents/$(incident_of marker)/acknowledge" '{"reason":"Lot B is withdrawn."}'
  record marker 'HOSP|RETESTED' '{"status":"contacted","owner":"Ann","note":"Left a message."}'
  record marker 'HOSP|RETESTED' '{"status":"retested"}'
  record marker 'HOSP|CONTACTED' '{"status":"contacted","owner":"Bo","note":"Comes in on Monday."}'
  record marker 'HOSP|MISSED' '{"status":"no-action","note":"Already treated."}'
  record marker 'HOSP|LAPSED' '{"status":"no-action"}'
  record marker 'HOSP|RETIRED' '{"status":"retested","note":"Under the old number."}'
  record marker 'HOSP|1500' '{"status":"unreachable"}'
  record marker 'HOSP|1501' '{"owner":"Ann"}'
  post pathways/clot/tests/marker/lots/verdicts '{"lot":"B","verdict":"rejected","reason":"Reads low."}'

  record sodium 'HOSP|1510' '{"status":"retested","note":"Normal on lot N1."}'
  record sodium 'HOSP|1511' '{"status":"contacted","owner":"Bo"}'
  post "incidents/$(incident_of sodium)/close" '{"as":"fault","leavePatientsOpen":true,"reason":"Recalibrated."}'
  post "incidents/$(incident_of potassium)/close" '{"as":"false-alarm","leavePatientsOpen":true,"reason":"Haemolysed samples."}'
  post "incidents/$(incident_of potassium)/reopen" '{"reason":"They were not."}'
  post "incidents/$(incident_of chloride)/close" '{"as":"new-baseline","leavePatientsOpen":true,"reason":"A new method."}'

  # A correction and a merge, each of which ends a settlement, and a message for the quarantine.
  send_hl7 <2170ccd/later.hl7
  settle
  stop
  key=$reader
}

routes() {
  echo incidents alarms assays pathways quarantine 'intake?from=2025-01-01' 'events?limit=5000'
  echo 'audit?who=key:qa&limit=1000' 'audit?who=key:qa&patient=HOSP%7CRETESTED' 'audit?who=key:qa&patient=9434765919'
  echo 'patients?id=9434765919' 'patients?id=m-77' 'patients?id=retired'
  echo pathways/{clot,chemistry}/versions pathways/clot/tests/{marker,scan}/accuracy
  echo pathways/{clot/tests/marker,chemistry/tests/sodium}/{charts,lots,lots/verdicts}
  echo 'pathways/clot/tests/marker/lots/comparison?lot=B' 'pathways/chemistry/tests/sodium/lots/comparison?lot=N2'
  get incidents | jq -r '.[] | "incidents/\(.id)", "incidents/\(.id)/recall"'
  get alarms | jq -r '.[] | "alarms/\(.id)/lookback"'
  for patient in HOSP%7C{RETESTED,CONTACTED,MISSED,LAPSED,RETIRED,CORRECTED,DELETED,1000,1500} old bounded unitless; do
    echo "patients/$patient/assessments"
    get "patients/$patient/assessments" | jq -r '.[] | "assessments/\(.id)/revisions"'
  done
}
