# For `dxdecision simulate` and `serve --demo`. Nothing here is a clinical figure.
id: synthetic-throat
title: Suspected throat infection (synthetic)
description: A made-up disease with a made-up test, for the simulator and the demo.
condition: ["urn:dxdecision:synthetic|throat"]
episode: 7d
pretest:
  rules:
    - title: a child
      when: { age: { below: 18 } }
      probability: 0.35
      source: &simulator The simulator's own setting
    - title: an adult
      probability: 0.15
      source: *simulator
thresholds: { test: 0.05, treat: 0.6, source: Chosen for the demo }
tests:
  - id: swab
    title: Rapid swab
    codes: ["urn:dxdecision:synthetic|swab"]
    sensitivity: 0.86
    specificity: 0.95
    source: *simulator
reference:
  within: 14d
