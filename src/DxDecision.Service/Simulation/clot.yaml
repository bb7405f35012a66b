# For `dxdecision simulate` and `serve --demo`. The disease, the codes and the figures are made up; the ratios
# are those of the simulator's own distributions. Nothing here is a clinical figure.
id: synthetic-clot
title: Suspected clot (synthetic)
description: A made-up disease with made-up tests, for the simulator and the demo.
condition: ["urn:dxdecision:synthetic|clot"]
episode: 7d
pretest:
  rules:
    - title: high risk score
      when: { observation: { title: risk score, codes: &score ["urn:dxdecision:synthetic|score"], from: 6 } }
      probability: 0.5
      source: &simulator The simulator's own setting
    - title: middle risk score
      when: { observation: { title: risk score, codes: *score, from: 3, below: 6 } }
      probability: 0.2
      source: *simulator
    - title: low risk score
      when: { observation: { title: risk score, codes: *score, below: 3 } }
      probability: 0.06
      source: *simulator
    - title: no risk score
      probability: 0.15
      source: *simulator
thresholds: { test: 0.03, treat: 0.85, source: Chosen for the demo }
tests:
  - id: marker
    title: Clot marker
    codes: ["urn:dxdecision:synthetic|marker"]
    unit: ng/mL
    cutoff: { from: 500 }
    allowableBias: 15%
    sensitivity: 0.949
    specificity: 0.803
    source: *simulator
    intervals:
      - { from: 0, below: 250, lr: 0.0082 }
      - { from: 250, below: 500, lr: 0.114 }
      - { from: 500, below: 1000, lr: 1.40 }
      - { from: 1000, lr: 31.4 }
  - id: scan
    title: Clot scan
    codes: ["urn:dxdecision:synthetic|scan"]
    sensitivity: 0.9
    specificity: 0.96
    source: *simulator
reference:
  within: 30d
