# yaml-language-server: $schema=../pathway.schema.json
id: iron-deficiency
starter: 3
title: Iron deficiency in an anaemic adult
description: >-
  An example to validate locally before any clinical use. Its figures were read from abstracts and
  secondary tables, and its codes were not checked on a terminology server. Ferritin performs
  differently in inflammation. MCV and transferrin saturation add nothing to it (Guyatt 1990), so
  they are not chained with it.
condition: [snomed|87522002, icd10|D50*]
episode: 30d                                 # this file's choice
appliesWhen:
  age: { from: 18 }
  any:                                       # the usual limits of anaemia, not checked at a source: this file's choice
    - observation: { title: haemoglobin, codes: [loinc|718-7], unit: g/dL, below: 12 }
    - sex: male
      observation: { title: haemoglobin, codes: [loinc|718-7], unit: g/dL, below: 13 }
exclusions:
  - title: chronic kidney disease
    when: { condition: [icd10|N18*] }
    source: This file's choice; ferritin may be normal or high there while iron is lacking
assumes: ["No inflammation, liver disease or recent iron treatment has raised the ferritin"]
pretest:
  rules:
    - title: anaemic and over 65
      when: { age: { above: 65 } }
      probability: 0.36
      source: Guyatt 1990, Am J Med 88:205
    - title: anaemic adults, pooled
      probability: 0.30
      source: Derived from Guyatt 1992, J Gen Intern Med 7:145
thresholds: { test: 0.10, treat: 0.75, source: This file's choice; no published threshold was found }
tests:
  - id: ferritin
    title: Ferritin
    codes: [loinc|2276-4, loinc|20567-4]
    unit: ug/L
    cutoff: { below: 45 }                    # this file's choice: where the ratios cross 1
    source: Guyatt 1992, J Gen Intern Med 7:145
    intervals:
      - { from: 0, upTo: 15, lr: { value: 52, ci: [42, 62] } }
      - { above: 15, below: 25, lr: { value: 8.8, ci: [7.2, 10] } }
      - { from: 25, below: 35, lr: { value: 2.5, ci: [2.1, 3.0] } }
      - { from: 35, below: 45, lr: { value: 1.8, ci: [1.5, 2.2] } }
      - { from: 45, below: 100, lr: { value: 0.54, ci: [0.48, 0.60] } }
      - { from: 100, lr: { value: 0.08, ci: [0.07, 0.09] } }
    variants:
      - title: Over 65
        when: { age: { above: 65 } }
        cutoff: { upTo: 45 }
        source: Guyatt 1990, Am J Med 88:205
        intervals:
          - { from: 0, upTo: 18, lr: 41.47 }
          - { above: 18, upTo: 45, lr: 3.12 }
          - { above: 45, upTo: 100, lr: 0.46 }
          - { above: 100, lr: 0.13 }
reference:
  # The deficiency counts as known until its Condition ends, and ferritin then only monitors it.
  within: 90d                                # this file's choice
  withoutStatus: confirmed                   # many EHRs send no verificationStatus
examples:
  - title: A very low ferritin
    age: 34
    sex: female
    observations: { loinc|718-7: 10.1 }
    results: { ferritin: 9 }
    expect: { decision: treat, probability: 0.957 }
  - title: A high ferritin over 65
    age: 78
    sex: male
    observations: { loinc|718-7: 124 g/L }
    results: { ferritin: 240 }
    expect: { decision: rule-out, probability: 0.068 }
  - title: A ferritin in between
    age: 50
    sex: female
    observations: { loinc|718-7: 11 }
    results: { ferritin: 60 }
    expect: { decision: test, probability: 0.188 }
  - title: A haemoglobin that iron has mended does not undo the episode
    age: 34
    sex: female
    observations: { loinc|718-7: 10 }
    results: { ferritin: 6 }
    days:
      - { day: 2, diagnosis: confirmed }
      - { day: 28, observations: { loinc|718-7: 12.3 }, results: { ferritin: 110 } }
    expect: { decision: treat, probability: 0.957, referenceStandard: diseased }
  - title: A normal ferritin rules nothing out in kidney disease
    age: 50
    conditions: [icd10|N18.4]
    observations: { loinc|718-7: 10.1 }
    results: { ferritin: 130 }
    expect: { decision: test, warning: outside-population }
  - title: An empty store is treated, years after the first diagnosis
    age: 50
    observations: { loinc|718-7: 10.1 }
    results: { ferritin: 6 }
    days: [{ day: -1500, diagnosis: confirmed }]
    expect: { decision: treat, warning: known-disease }
