# yaml-language-server: $schema=../pathway.schema.json
id: strep-pharyngitis
starter: 3
title: Suspected group A streptococcal pharyngitis
description: >-
  An example to validate locally before any clinical use. Its figures were read from abstracts and
  secondary tables, and its codes were not checked on a terminology server.
condition: [snomed|43878008, icd10|J02.0*, icd10|J03.0*]
episode: 7d                                  # this file's choice
episodeEndsWithVisit: true                   # this file's choice
assumes: [No antibiotic was taken before the swab]
pretest:
  rules:
    # The McIsaac score has a local code here: replace it with your own.
    - title: McIsaac score 4 or more
      when: { observation: { title: McIsaac score, codes: &score ["urn:example:score|mcisaac"], from: 4 } }
      probability: 0.55
      source: &fine Fine 2012, Arch Intern Med 172:847
    - title: McIsaac score 3
      when: { observation: { title: McIsaac score, codes: *score, from: 3, below: 4 } }
      probability: 0.37
      source: *fine
    - title: McIsaac score 2
      when: { observation: { title: McIsaac score, codes: *score, from: 2, below: 3 } }
      probability: 0.23
      source: *fine
    - title: McIsaac score 1
      when: { observation: { title: McIsaac score, codes: *score, from: 1, below: 2 } }
      probability: 0.14
      source: *fine
    - title: McIsaac score 0 or less
      when: { observation: { title: McIsaac score, codes: *score, below: 1 } }
      probability: 0.08
      source: *fine
    - title: sore throat, any score
      probability: 0.27
      source: *fine
thresholds: { test: 0.10, treat: 0.50, source: This file's choice; no published threshold was found }
tests:
  - id: nucleic-acid
    title: Rapid nucleic acid test
    codes: [loinc|60489-2]
    group: throat-swab                       # this file's choice: two tests of one throat are not independent
    sensitivity: 0.975
    specificity: 0.951
    source: Dubois 2021, Clin Microbiol Infect 27:1736
  - id: rapid-antigen
    title: Rapid antigen test
    codes: [loinc|78012-2, loinc|18481-2]
    group: throat-swab
    # For children and, being the less sensitive figures, for an unknown age.
    sensitivity: 0.86
    specificity: 0.95
    source: Cohen 2016, Cochrane CD010502
    variants:
      - title: Adults
        when: { age: { from: 18 } }          # the age limit is this file's choice
        sensitivity: 0.91
        specificity: 0.93
        source: Stewart 2014, PMC4219770
reference:
  within: 7d                                 # this file's choice
  knownFor: 14d                              # this file's choice
  withoutStatus: confirmed                   # many EHRs send no verificationStatus
  observations: [loinc|11268-0]              # throat culture
  answers: { positive: [isolated], negative: [not isolated, no growth] }  # add your lab's own wording
examples:
  - title: An adult with a middling score and a negative antigen test
    age: 30
    observations: { "urn:example:score|mcisaac": 2 }
    results: { rapid-antigen: negative }
    expect: { decision: rule-out, probability: 0.028 }
  - title: A child with a high score and a negative antigen test
    age: 8
    observations: { "urn:example:score|mcisaac": 4 }
    results: { rapid-antigen: negative }
    expect: { decision: test, probability: 0.153, next: nucleic-acid }
  - title: A positive nucleic acid test stands instead of the antigen test
    age: 8
    observations: { "urn:example:score|mcisaac": 3 }
    results: { rapid-antigen: negative, nucleic-acid: detected }
    expect: { decision: treat, probability: 0.921 }
  - title: A positive culture decides, whatever the antigen test said
    age: 8
    observations: { "urn:example:score|mcisaac": 2 }
    results: { rapid-antigen: negative }
    days: [{ day: 2, reference: positive }]
    expect: { decision: treat, warning: decided-by-reference, referenceStandard: diseased }
  - title: The culture outranks a diagnosis that was written down from the antigen test
    age: 8
    observations: { "urn:example:score|mcisaac": 3 }
    results: { rapid-antigen: positive }
    days:
      - { day: 0, reference: negative }
      - { day: 0.1, diagnosis: confirmed }
    expect: { decision: treat, warning: reference-disagrees, referenceStandard: disease-free }
  - title: The score of an earlier visit is not used
    age: 30
    days:
      - { day: -3, visit: first, observations: { "urn:example:score|mcisaac": 0 } }
      - { day: 0, visit: second, results: { rapid-antigen: positive } }
    expect: { decision: treat, warning: missing-context }
