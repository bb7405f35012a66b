# yaml-language-server: $schema=../pathway.schema.json
id: hiv
starter: 3
title: HIV screening
description: >-
  An example to validate locally before any clinical use. Its figures were read from abstracts and
  secondary tables, and its codes were not checked on a terminology server. It knows nothing of the
  time since an exposure, so it cannot allow for the window period.
condition: [snomed|86406008, icd10|B20*, icd10|B21*, icd10|B22*, icd10|B23*, icd10|B24*, icd10|Z21*, icd10|O98.7*]
episode: 30d                                 # this file's choice
appliesWhen: { age: { from: 18 } }           # this file's choice
assumes: [No exposure was recent enough to be missed, No antiretroviral drug is being taken]
pretest:
  rules:
    # For an STI clinic use 0.015 (Peters 2016, JAMA 315:682).
    - title: US adults, known cases included
      probability: 0.0039
      source: NHANES 2007-2012
thresholds: { test: 0.001, treat: 0.95, source: This file's choice; no published threshold was found }
tests:
  - id: screen
    title: HIV antigen/antibody screen
    codes: [loinc|56888-1]
    sensitivity: 0.9994
    specificity: 0.9950
    source: Chavez 2011, J Clin Virol 52 S1:S51
  - id: differentiation
    title: HIV-1/HIV-2 differentiation assay
    codes: [loinc|80203-3, loinc|69668-2]
    answers:
      standard: true
      positive:
        - loinc|LA20963-7
        - loinc|LA20964-5
        - HIV-1 positive
        - HIV-2 positive
        - HIV positive
        - HIV positive untypable
        - HIV positive untypeable
        - HIV-2 positive with HIV-1 cross-reactivity
      negative: [HIV negative, HIV antibody negative]
      equivocal: [HIV indeterminate, HIV-1 indeterminate, HIV-2 indeterminate]
    after: { test: screen, is: positive }
    lrPositive: 180
    lrNegative: 0.016
    source: Derived from a CROI abstract and Wesolowski 2020, PMID 32343517; the positive ratio rests on one false positive
  - id: rna
    title: HIV-1 RNA
    codes: &rna [loinc|25835-0, loinc|20447-9]   # detected or not, and the viral load
    unit: copies/mL
    cutoff: &detected { from: 20 }           # this file's choice: set it to your assay's lower limit
    answers: { standard: true, negative: [target not detected, undetectable] }
    # Undetected, it says nothing against antibodies, as in HIV-2 or on treatment.
    lrPositive: infinity
    lrNegative: 1
    source: This file's choice, not a measured figure; RNA is taken as the reference standard
    variants:
      - title: With no antibodies on differentiation, undetected RNA shows that the screen was wrong
        after: { test: differentiation, is: [negative, indeterminate] }
        sensitivity: 1
        specificity: 1
overlap: 0                                   # this file's choice: each later ratio already holds after the earlier results
followUps:
  - title: a reactive screen needs differentiation
    after: { test: screen, is: [positive, indeterminate] }
    require: differentiation
  - title: the screen is reactive and the differentiation assay is not positive, as in acute infection
    after:
      - { test: screen, is: [positive, indeterminate] }
      - { test: differentiation, is: [negative, indeterminate] }
    require: rna
reference:
  within: 45d                                # this file's choice: a later infection is not a missed case
  knownFor: life
  withoutStatus: confirmed                   # many EHRs send no verificationStatus
  observations: *rna
  unit: copies/mL
  cutoff: *detected
  excludesAfter:                             # undetected RNA excludes nothing while there may be antibodies
    - { test: screen, is: negative }
    - { test: differentiation, is: [negative, indeterminate] }
  confirmedBy: [loinc|80203-3, loinc|69668-2]  # a negative differentiation assay excludes nothing
examples:
  - title: A negative screen
    age: 30
    results: { screen: non-reactive }
    expect: { decision: rule-out }
  - title: A reactive screen alone
    age: 30
    results: { screen: reactive }
    expect: { decision: test, probability: 0.439, next: differentiation }
  - title: Confirmed by differentiation
    age: 30
    results: { screen: reactive, differentiation: loinc|LA20963-7 }
    expect: { decision: treat, probability: 0.993 }
  - title: A negative differentiation assay must go on to RNA
    age: 30
    results: { screen: reactive, differentiation: negative }
    expect: { decision: test, next: rna }
  - title: So must an indeterminate one
    age: 30
    results: { screen: reactive, differentiation: indeterminate }
    expect: { decision: test, next: rna }
  - title: Acute infection
    age: 30
    results: { screen: reactive, differentiation: negative, rna: detected }
    expect: { decision: treat }
  - title: A false-positive screen
    age: 30
    results: { screen: reactive, differentiation: negative, rna: not detected }
    expect: { decision: rule-out }
  - title: HIV-2, in which HIV-1 RNA is not detected
    age: 30
    results: { screen: reactive, differentiation: loinc|LA20964-5 }
    days: [{ day: 0.5, results: { rna: not detected } }]
    expect: { decision: treat, probability: 0.993, referenceStandard: diseased }
  - title: Known HIV is never ruled out
    age: 30
    results: { rna: not detected }
    days: [{ day: -2000, diagnosis: confirmed }]
    expect: { decision: test, warning: known-disease, referenceStandard: unverified }
  - title: The episode stays open for the follow-up of a late reactive screen
    age: 30
    results: { screen: non-reactive }
    days:
      - { day: 29, results: { screen: reactive } }
      - { day: 31, results: { differentiation: loinc|LA20963-7 } }
    expect: { decision: treat, probability: 0.993 }
  - title: Undetected RNA alone excludes nothing
    age: 30
    days: [{ day: 0, results: { rna: not detected } }]
    expect: { decision: test, referenceStandard: unverified }
  - title: Nor does it before differentiation
    age: 30
    days: [{ day: 0, results: { screen: reactive, rna: <20 } }]
    expect: { decision: test, next: differentiation, referenceStandard: unverified }
  - title: A viral load shows an infection that the screen missed
    age: 30
    days: [{ day: 0, results: { screen: non-reactive, rna: 250000 } }]
    expect: { decision: treat, referenceStandard: diseased }
  - title: The differentiation assay's own words are read
    age: 30
    results: { screen: reactive, differentiation: HIV Positive Untypable }
    expect: { decision: treat }
