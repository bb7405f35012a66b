# yaml-language-server: $schema=../pathway.schema.json
id: pulmonary-embolism
starter: 3
title: Suspected pulmonary embolism
description: >-
  An example to validate locally before any clinical use. Its figures were read from abstracts and
  secondary tables, and its codes were not checked on a terminology server.
condition: [snomed|59282003, snomed|706870000, snomed|233935004, icd10|I26*, icd10|O88.2*]
episode: 7d                                  # this file's choice
episodeEndsWithVisit: true                   # this file's choice
appliesWhen: { age: { from: 18 } }           # this file's choice
exclusions:
  - title: on an anticoagulant
    when: { condition: [icd10|Z79.01] }
    source: This file's choice; an anticoagulant lowers the D-dimer
assumes: [No anticoagulant has been given, The patient is not pregnant]
pretest:
  rules:
    # No standard code for the Wells score was found: replace this one with your own.
    - title: Wells score above 6
      when: { observation: { title: Wells score, codes: &wells ["urn:example:score|wells"], above: 6 } }
      probability: 0.49
      source: &ceriani Ceriani 2010, doi 10.1111/j.1538-7836.2010.03801.x
    - title: Wells score 2 to 6
      when: { observation: { title: Wells score, codes: *wells, from: 2, upTo: 6 } }
      probability: 0.23
      source: *ceriani
    - title: Wells score below 2
      when: { observation: { title: Wells score, codes: *wells, below: 2 } }
      probability: 0.06
      source: *ceriani
    - title: no Wells score
      probability: 0.23
      source: This file's choice, the middle Wells group of Ceriani 2010
thresholds:
  test: 0.03
  treat: 0.85
  source: This file's choices, after the 3% of the examples in Kohn 2017 and the 85% rule-in convention of Kearon 2003, CMAJ 168:183
tests:
  - id: d-dimer
    title: D-dimer
    # FEU codes only. To take DDU too, add loinc|48066-5 and loinc|48058-2, write the unit as
    # "ng{FEU}/mL", and give your assay's factor, about 2: factors: { "ng{DDU}/mL": 2 }
    codes: [loinc|48065-7, loinc|48067-3, loinc|71427-9]
    unit: ng/mL
    cutoff: { from: 500 }
    labLimit: { from: 400 }                  # this file's choice: a limit of about half is a DDU assay's
    source: Derived from the fit in Kohn 2017, doi 10.1111/acem.13191, whose boundaries are taken as FEU
    intervals:
      - { from: 0, below: 250, lr: 0.0625 }
      - { from: 250, below: 500, lr: 0.125 }
      - { from: 500, below: 750, lr: 0.25 }
      - { from: 750, below: 1000, lr: 0.5 }
      - { from: 1000, below: 1500, lr: 1 }
      - { from: 1500, below: 2500, lr: 2 }
      - { from: 2500, below: 5000, lr: 4 }
      - { from: 5000, lr: 8 }
    variants:
      # The cutoff decides the side of the 2x2 table. It is not a second ratio.
      - title: Age-adjusted cutoff
        when: { age: { from: 50 } }
        cutoff: { from: 10, times: age }
        source: Righini 2014, JAMA 311:1117
  - id: ct-angiography
    title: CT angiography
    codes: [loinc|36147-7, loinc|79077-4]
    sensitivity: 0.83
    specificity: 0.96
    source: Stein 2006, NEJM 354:2317
    validFor: { negative: 2d }               # this file's choice: a clear scan does not clear a later visit
decides:
  - title: a positive CT angiography
    after: { test: ct-angiography, is: positive }
    decision: treat
    source: This file's choice
  - title: unlikely by the Wells score, and a D-dimer below the age-adjusted cutoff
    after: { test: d-dimer, is: negative }
    when: { observation: { title: Wells score, codes: *wells, upTo: 4 } }
    decision: rule-out
    source: Righini 2014, JAMA 311:1117; taking "unlikely" as a score up to 4 is this file's choice
  - title: a clear CT angiography, and a Wells score up to 6
    after: { test: ct-angiography, is: negative }
    when: { observation: { title: Wells score, codes: *wells, upTo: 6 } }
    decision: rule-out
    source: This file's choice
reference:
  within: 90d                                # this file's choice
  knownFor: 180d                             # this file's choice
  withoutStatus: confirmed                   # many EHRs send no verificationStatus
  # Three months without an event, as in Righini 2014. Remove this line unless every later
  # diagnosis of these patients reaches the service.
  diseaseFreeAfter: 90d
examples:
  - title: Low Wells score and a low D-dimer
    age: 45
    observations: { "urn:example:score|wells": 1 }
    results: { d-dimer: 320 }
    expect: { decision: rule-out, probability: 0.0079 }
  - title: The rule decides for an unlikely patient, though the probability is above the threshold
    age: 45
    observations: { "urn:example:score|wells": 4 }
    results: { d-dimer: 0.4 ug/mL }
    expect: { decision: rule-out, probability: 0.036 }
  - title: The same D-dimer does not clear a likely patient
    age: 45
    observations: { "urn:example:score|wells": 5 }
    results: { d-dimer: 400 }
    expect: { decision: test, probability: 0.036, next: ct-angiography }
  - title: High Wells score, a high D-dimer and a positive scan
    age: 70
    observations: { "urn:example:score|wells": 7.5 }
    results: { d-dimer: 3100, ct-angiography: positive }
    expect: { decision: treat, probability: 0.988 }
  - title: A D-dimer that falls on heparin rules nothing out
    age: 45
    observations: { "urn:example:score|wells": 1 }
    results: { d-dimer: 4000 }
    days: [{ day: 3, results: { d-dimer: 700 } }]
    expect: { decision: test, warning: result-set-aside }
  - title: A clear scan does not clear a second visit
    age: 45
    observations: { "urn:example:score|wells": 1 }
    results: { d-dimer: 1600, ct-angiography: negative }
    days: [{ day: 6, observations: { "urn:example:score|wells": 4.5 }, results: { d-dimer: 900 } }]
    expect: { decision: test, probability: 0.13, next: ct-angiography }
  - title: A patient who returns with an embolism is a missed case
    age: 45
    observations: { "urn:example:score|wells": 1 }
    results: { d-dimer: 320 }
    days: [{ day: 20, diagnosis: confirmed }]
    expect: { decision: rule-out, warning: contradicted, referenceStandard: diseased }
  - title: A later visit is a new episode, which leaves the first as it was
    age: 45
    days:
      - { day: 0, visit: first, observations: { "urn:example:score|wells": 1 }, results: { d-dimer: 320 } }
      - { day: 2, visit: second, results: { ct-angiography: positive } }
    expect: { decision: treat, probability: 0.86 }
  - title: A clear scan decides up to a Wells score of 6
    age: 45
    observations: { "urn:example:score|wells": 6 }
    results: { d-dimer: 2600, ct-angiography: negative }
    expect: { decision: rule-out }
  - title: It does not decide above that
    age: 45
    observations: { "urn:example:score|wells": 7 }
    results: { d-dimer: 2600, ct-angiography: negative }
    expect: { decision: test, warning: no-test-left }
  - title: The score of an earlier visit is not used
    age: 45
    days:
      - { day: -5, visit: first, observations: { "urn:example:score|wells": 1 } }
      - { day: 0, visit: second, results: { d-dimer: 400 } }
    expect: { decision: test, warning: missing-context }
  - title: A D-dimer on an anticoagulant rules nothing out
    age: 45
    conditions: [icd10|Z79.01]
    observations: { "urn:example:score|wells": 1 }
    results: { d-dimer: 320 }
    expect: { decision: test, warning: outside-population }
  - title: Nor does one whose reference range is a DDU assay's
    age: 45
    observations: { "urn:example:score|wells": 1 }
    days: [{ day: 0, results: { d-dimer: 380 }, ranges: { d-dimer: 0-243 } }]
    expect: { decision: test, warning: lab-doubts }
  - title: Nor one from a clotted tube
    age: 45
    observations: { "urn:example:score|wells": 1 }
    days: [{ day: 0, results: { d-dimer: 320 }, comments: { d-dimer: Specimen clotted } }]
    expect: { decision: test, warning: lab-doubts }
  - title: A value above the lab's range and below the age-adjusted cutoff still rules out
    age: 78
    observations: { "urn:example:score|wells": 1 }
    days: [{ day: 0, results: { d-dimer: 690 H }, ranges: { d-dimer: 0-500 }, comments: { d-dimer: Not haemolysed } }]
    expect: { decision: rule-out }
  - title: A clinician who expects an embolism is not overruled by the score
    age: 45
    pretestProbability: 0.9
    observations: { "urn:example:score|wells": 1 }
    results: { d-dimer: 400 }
    expect: { decision: test, probability: 0.53, warning: estimate-disagrees }
  - title: A new embolism is treated, four months after the last
    age: 45
    results: { ct-angiography: positive }
    days: [{ day: -120, diagnosis: confirmed }]
    expect: { decision: treat, warning: known-disease }
