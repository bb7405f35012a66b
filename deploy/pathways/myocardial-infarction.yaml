# yaml-language-server: $schema=../pathway.schema.json
id: myocardial-infarction
starter: 4
title: Suspected myocardial infarction
description: >-
  The European Society of Cardiology's 0/1-hour algorithm, for Roche's high-sensitivity troponin T and no other assay.
  A raised troponin shows injury to the heart muscle, which has causes other than infarction.
  Pooled over ten cohorts, the algorithm's sensitivity was 98.4% (Chiang 2020, Heart 106:985), so it misses some.
  Two results of "<5" may hide a change of 3, so they rule out only if the feed says when the pain began.
  An example to validate locally before any clinical use. Its limits were checked in secondary sources, not in the
  guideline itself, and its codes were not checked on a terminology server.
condition: [snomed|22298006, snomed|57054005, snomed|401314000, snomed|401303003, icd10|I21*, icd10|I22*]
episode: 24h                                 # this file's choice
episodeEndsWithVisit: true                   # this file's choice
appliesWhen: { age: { from: 18 } }           # this file's choice
assumes:
  - The patient came with chest pain
  - The ECG shows no ST elevation
  - The assay is Roche's high-sensitivity troponin T
  - No coronary disease is known, in which a rule-out is less safe (PMC9979014)
pretest:
  rules:
    - title: chest pain in an emergency department
      probability: 0.17
      source: Reichlin 2012, Arch Intern Med 172:1211
thresholds:
  test: 0.01
  treat: 0.8
  source: This file's choices                # they are only shown, since a rule below decides for every result
tests:
  - id: troponin
    title: Troponin T
    # This code only. Troponin I and the older troponin T assays have other codes, and other limits.
    codes: [loinc|67151-1]
    unit: ng/L
    cutoff: { from: 14 }
    labLimit: { upTo: 25 }                   # this file's choice: a limit far above 14 is another assay's
    group: troponin
    source: >-
      Derived from Reichlin 2009, NEJM 361:858 (sensitivity 95% and specificity 80% at 14 ng/L, which overstates a value
      just above it); from 52, the rule-in group of Reichlin 2012
    intervals:
      - { from: 0, below: 14, lr: 0.0625 }
      - { from: 14, below: 52, lr: 4.75 }
      - { from: 52, lr: { diseased: [64, 72], diseaseFree: [12, 364] } }
  # Its ratios are those of the algorithm's three groups. They already allow for the values, so it stands in for them.
  - id: change
    title: Change in an hour
    change: { of: troponin, as: size, apart: { from: 45min, upTo: 90min } }   # the leeway is this file's choice
    cutoff: { from: 5 }
    group: troponin
    source: Counts derived from the validation cohort of Reichlin 2012, Arch Intern Med 172:1211
    intervals:
      - { from: 0, below: 5, lr: &observe { diseased: [8, 72], diseaseFree: [93, 364] } }
      - { from: 5, lr: &rule-in { diseased: [64, 72], diseaseFree: [12, 364] } }
    variants:
      - after: { test: troponin, result: any, from: 52 }
        intervals: [{ from: 0, lr: *rule-in }]
      - after: { test: troponin, result: first, below: 12 }
        intervals:
          - { from: 0, below: 3, lr: { diseased: [0, 72], diseaseFree: [259, 364] } }
          - { from: 3, below: 5, lr: *observe }
          - { from: 5, lr: *rule-in }
  # Samples are seldom on time, and the third has no partner an hour before it.
  - id: large-change
    title: Change in four hours
    change: { of: troponin, as: size, apart: { from: 10min, upTo: 4h } }
    cutoff: { from: 10 }
    ratios: none
    source: This file's choice, twice the limit for one hour
followUps:
  - title: a second sample, an hour after the first
    after: &first { test: troponin, result: first, from: 0 }
    require: troponin
    due: 1h
    notBefore: 45min
    overdue: 2h                              # this file's choice: it leaves an hour for the lab
    unlessDecided: true
    source: &esc ESC 2020 guideline on acute coronary syndromes without ST elevation, table 5
  - title: a third sample, three hours after the first
    after: *first
    require: troponin
    due: 3h
    notBefore: 150min                        # this file's choice
    overdue: 4h                              # this file's choice
    unlessDecided: true
    source: *esc
decides:
  - title: a troponin T of 52 or more
    after: { test: troponin, result: any, from: 52 }
    decision: treat
    conclusion: &likely infarction is likely
    advice: &other-causes Troponin also rises for other reasons, so weigh it with the history and the ECG
    source: *esc
  - title: a change of 5 or more in an hour
    after: { test: change, from: 5 }
    decision: treat
    conclusion: *likely
    advice: *other-causes
    source: *esc
  - title: a change of 10 or more in four hours
    after: { test: large-change, is: positive }
    decision: treat
    conclusion: *likely
    advice: *other-causes
    source: This file's choice
  - title: a change of 3 to 5 in an hour
    after: { test: change, from: 3 }
    decision: test
    conclusion: observe
    advice: &third The algorithm ends with a third sample at three hours, and leaves the rest to clinical judgement
    source: *esc
  - title: below 5, over three hours after the pain began
    after: [{ test: troponin, result: first, below: 5 }, { test: troponin, below: 5 }]
    # No standard code was found for the hours from the pain's onset to the first sample: replace this one with your own.
    when:
      observation: { title: hours of pain before the first sample, codes: ["urn:example:symptom|hours-of-pain"], unit: h, above: 3 }
    decision: rule-out
    conclusion: &ruled-out infarction is ruled out
    advice: &other-pain This does not rule out unstable angina, or any other cause of the pain
    source: *esc
  - title: below 12, and a change of less than 3 in an hour
    after: [{ test: troponin, result: first, below: 12 }, { test: change, below: 3 }]
    decision: rule-out
    conclusion: *ruled-out
    advice: *other-pain
    source: *esc
  - title: neither ruled out nor ruled in by the pair
    after: { test: change, from: 0 }
    decision: test
    conclusion: observe
    advice: *third
    source: *esc
  - title: no pair of samples an hour apart settles it
    after: *first
    decision: test
    source: This file's choice, so that one sample never decides by its probability
reference:
  within: 30d                                # this file's choice
  knownFor: 28d                              # this file's choice
  withoutStatus: confirmed                   # many EHRs send no verificationStatus
examples:
  - title: Low and steady
    results: { troponin: 7 }
    days: [{ hour: 1, results: { troponin: 7 } }]
    expect: { decision: rule-out, conclusion: infarction is ruled out }
  - title: The highest first value and the largest change that rule out
    results: { troponin: 11.9 }
    days: [{ hour: 1, results: { troponin: 14.8 } }]
    expect: { decision: rule-out }
  - title: A first value of 12 is observed
    results: { troponin: 12 }
    days: [{ hour: 1, results: { troponin: 12 } }]
    expect: { decision: test, conclusion: observe, next: troponin, due: 3h }
  - title: So is a change of 3
    results: { troponin: 7 }
    days: [{ hour: 1, results: { troponin: 10 } }]
    expect: { decision: test, conclusion: observe, next: troponin, due: 3h }
  - title: And a fall of 3
    results: { troponin: 10 }
    days: [{ hour: 1, results: { troponin: 7 } }]
    expect: { decision: test, conclusion: observe, next: troponin, due: 3h }
  - title: And a change just under 5
    results: { troponin: 7 }
    days: [{ hour: 1, results: { troponin: 11.9 } }]
    expect: { decision: test, conclusion: observe, next: troponin, due: 3h }
  - title: A change of 5 rules in, though both values are low
    results: { troponin: 6 }
    days: [{ hour: 1, results: { troponin: 11 } }]
    expect: { decision: treat, conclusion: infarction is likely }
  - title: So does a fall of 5
    results: { troponin: 30 }
    days: [{ hour: 1, results: { troponin: 25 } }]
    expect: { decision: treat }
  - title: Raised and steady
    results: { troponin: 45 }
    days: [{ hour: 1, results: { troponin: 45 } }]
    expect: { decision: test, conclusion: observe, next: troponin, due: 3h }
  - title: The third sample ends the series
    results: { troponin: 45 }
    days: [{ hour: 1, results: { troponin: 45 } }, { hour: 3, results: { troponin: 46 } }]
    expect: { decision: test, conclusion: observe, warning: no-test-left }
  - title: A first value of 52 rules in at once
    results: { troponin: 52 }
    expect: { decision: treat }
  - title: Just under 52 waits for the second
    results: { troponin: 51.9 }
    expect: { decision: test, next: troponin, due: 1h }
  - title: A later value of 52 rules in too
    results: { troponin: 50 }
    days: [{ hour: 1, results: { troponin: 52 } }]
    expect: { decision: treat }
  - title: One low value waits for the second
    results: { troponin: 8 }
    expect: { decision: test, next: troponin, due: 1h }
  - title: So does a very low one, if nobody says when the pain began
    results: { troponin: 4 }
    expect: { decision: test, next: troponin, due: 1h }
  - title: Below 5, over three hours after the pain began
    observations: { "urn:example:symptom|hours-of-pain": 3.5 }
    results: { troponin: "<5" }
    expect: { decision: rule-out }
  - title: Unless a second sample has moved
    observations: { "urn:example:symptom|hours-of-pain": 5 }
    results: { troponin: 1 }
    days: [{ hour: 1, results: { troponin: 4.9 } }]
    expect: { decision: test, conclusion: observe }
  - title: Three hours is not over three
    observations: { "urn:example:symptom|hours-of-pain": 3 }
    results: { troponin: 4 }
    expect: { decision: test, next: troponin, due: 1h }
  - title: Nor is 5 below 5
    observations: { "urn:example:symptom|hours-of-pain": 6 }
    results: { troponin: 5 }
    expect: { decision: test, next: troponin, due: 1h }
  - title: The second sample is overdue
    results: { troponin: 8 }
    days: [{ hour: 2 }]
    expect: { decision: test, warning: follow-up-overdue }
  - title: A sample after 44 minutes is not the second
    results: { troponin: 7 }
    days: [{ minute: 44, results: { troponin: 7 } }]
    expect: { decision: test, next: troponin, due: 1h }
  - title: One after 45 minutes is
    results: { troponin: 7 }
    days: [{ minute: 45, results: { troponin: 7 } }]
    expect: { decision: rule-out }
  - title: And one after 90
    results: { troponin: 7 }
    days: [{ minute: 90, results: { troponin: 7 } }]
    expect: { decision: rule-out }
  - title: One after 91 makes no pair
    results: { troponin: 7 }
    days: [{ minute: 91, results: { troponin: 7 } }]
    expect: { decision: test, due: 3h }
  - title: A large change rules in, however the samples were timed
    results: { troponin: 6 }
    days: [{ hour: 2, results: { troponin: 16 } }]
    expect: { decision: treat }
  - title: A third sample that looks worse takes a rule-out back
    results: { troponin: 7 }
    days: [{ hour: 1, results: { troponin: 7 } }, { hour: 3, results: { troponin: 11 } }]
    expect: { decision: test, warning: change-overtaken }
  - title: Two bounds may hide a change of 3
    results: { troponin: "<5" }
    days: [{ hour: 1, results: { troponin: "<5" } }]
    expect: { decision: test, conclusion: observe, next: troponin, due: 3h }
  - title: From a bound, 10 is a change of more than 5
    results: { troponin: "<5" }
    days: [{ hour: 1, results: { troponin: 10 } }]
    expect: { decision: treat }
  - title: Another unit is converted
    results: { troponin: 0.005 ug/L }
    days: [{ hour: 1, results: { troponin: 11 } }]
    expect: { decision: treat }
  - title: A haemolysed sample rules nothing out
    results: { troponin: 7 }
    days: [{ hour: 1, results: { troponin: 7 }, comments: { troponin: Haemolysed } }]
    expect: { decision: test, warning: lab-doubts }
  - title: Nor does another assay under this code
    results: { troponin: 7 }
    days: [{ hour: 1, results: { troponin: 7 }, ranges: { troponin: <100 } }]
    expect: { decision: test, warning: lab-doubts }
