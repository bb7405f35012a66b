# yaml-language-server: $schema=../pathway.schema.json
id: acute-heart-failure
starter: 3
title: Suspected acute heart failure
description: >-
  An example to validate locally before any clinical use. Its figures hold for emergency patients
  with dyspnoea, not for monitoring known heart failure. They were read from an abstract and
  secondary tables, and the codes were not checked on a terminology server.
condition: [snomed|56675007, snomed|84114007, snomed|42343007, snomed|88805009, icd10|I50*, icd10|I11.0*, icd10|I13.0*, icd10|I13.2*]
episode: 3d                                  # this file's choice
episodeEndsWithVisit: true                   # this file's choice
appliesWhen: { age: { from: 18 } }           # this file's choice
assumes: [The test was done for acute dyspnoea]
pretest:
  rules:
    - title: dyspnoea, under 50
      when: { age: { below: 50 } }
      probability: 0.076
      source: &derived Derived from Januzzi 2018, JACC 71:1191
    - title: dyspnoea, 50 to 75
      when: { age: { from: 50, upTo: 75 } }
      probability: 0.22
      source: *derived
    - title: dyspnoea, over 75
      when: { age: { above: 75 } }
      probability: 0.35
      source: *derived
    - title: dyspnoea, any age
      probability: 0.19
      source: Januzzi 2018, JACC 71:1191
thresholds: { test: 0.05, treat: 0.50, source: This file's choice; no published threshold was found }
tests:
  - id: nt-probnp
    title: NT-proBNP
    codes: [loinc|33762-6, loinc|83107-3]
    unit: pg/mL
    # For 50 to 75 years and, by this file's choice, for an unknown age.
    cutoff: { from: 900 }
    sensitivity: 0.793
    specificity: 0.840
    source: Januzzi 2018, JACC 71:1191; the ratio from 300 to the cutoff is derived
    intervals:
      - &low { from: 0, below: 300, lr: { value: 0.09, ci: [0.05, 0.13] } }
      - { from: 300, below: 900, lr: 0.9 }
      - { from: 900, lr: 4.95 }
    variants:
      - when: { age: { below: 50 } }
        cutoff: { from: 450 }
        sensitivity: 0.857
        specificity: 0.939
        intervals: [*low, { from: 300, below: 450, lr: 0.9 }, { from: 450, lr: 14.08 }]
      - when: { age: { above: 75 } }
        cutoff: { from: 1800 }
        sensitivity: 0.759
        specificity: 0.750
        intervals: [*low, { from: 300, below: 1800, lr: 0.9 }, { from: 1800, lr: 3.03 }]
reference:
  # Heart failure counts as known until its Condition ends, and the test then only monitors it.
  within: 30d                                # this file's choice
  withoutStatus: confirmed                   # many EHRs send no verificationStatus
examples:
  - title: Below 300
    age: 62
    results: { nt-probnp: 180 }
    expect: { decision: rule-out, probability: 0.025 }
  - title: 1,000 rules in under 50
    age: 44
    results: { nt-probnp: 1000 }
    expect: { decision: treat, probability: 0.537 }
  - title: 1,000 is in the grey zone over 75
    age: 82
    results: { nt-probnp: 1000 }
    expect: { decision: test, probability: 0.326 }
  - title: Known heart failure is not ruled out by a low value
    age: 62
    results: { nt-probnp: 180 }
    days: [{ day: -400, diagnosis: confirmed }]
    expect: { decision: test, warning: known-disease, referenceStandard: unverified }
  - title: A value that falls on diuretics leaves the first one standing
    age: 44
    results: { nt-probnp: 1000 }
    days:
      - { day: 0.1, diagnosis: confirmed }
      - { day: 2, results: { nt-probnp: 250 } }
    expect: { decision: treat, probability: 0.537, referenceStandard: diseased }
  - title: A new visit does not wipe out a high value that was never followed up
    age: 60
    days:
      - { day: 0, visit: first, results: { nt-probnp: 2400 } }
      - { day: 2, visit: second, results: { nt-probnp: 250 } }
    expect: { decision: test, warning: positive-set-aside }
