id: chemistry
title: Routine chemistry
assays:
  - { id: sodium, codes: [loinc|2951-2], unit: mmol/L, allowableBias: 2 }
  - { id: potassium, codes: [loinc|2823-3], unit: mmol/L }
  - { id: chloride, codes: [loinc|2075-0], unit: mmol/L }
