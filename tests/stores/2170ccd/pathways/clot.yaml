# The figures are round numbers, not clinical ones.
id: clot
title: Suspected clot
condition: [snomed|59282003, icd10|I26*]
episode: 7d
pretest:
  rules:
    - probability: 0.15
thresholds: { test: 0.03, treat: 0.85 }
tests:
  - id: marker
    codes: [loinc|48065-7]
    unit: ng/mL
    cutoff: { from: 500 }
    intervals:
      - { below: 250, lr: 0.05 }
      - { from: 250, below: 500, lr: 0.1 }
      - { from: 500, below: 2500, lr: 1 }
      - { from: 2500, lr: 5 }
  - id: scan
    codes: [loinc|36147-7]
    sensitivity: 0.83
    specificity: 0.96
reference:
  within: 90d
