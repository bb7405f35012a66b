#!/usr/bin/env python3
"""Counts the results of qualitylab_qc.csv.gz that break each usual rule, for ControlRuleTests to be checked against."""
import csv
import gzip
import sys
from collections import Counter, defaultdict
from datetime import datetime, timedelta
from fractions import Fraction

by_assay = defaultdict(list)
for row in csv.DictReader(gzip.open(sys.argv[1], "rt")):
    z = (Fraction(row["value"]) - Fraction(row["mean"])) / Fraction(row["sd"])
    by_assay[row["name"]].append((datetime.fromisoformat(row["date"]), row["level"], row["level_lot"], z))

counts = Counter()
for results in by_assay.values():
    runs = []
    for result in sorted(results):
        is_late = not runs or result[0] - runs[-1][0][0] > timedelta(minutes=15)
        if is_late or result[1:3] in [other[1:3] for other in runs[-1]]:
            runs.append([])
        runs[-1].append(result)

    before = {}
    for run in runs:
        for _, level, lot, z in run:
            side = 1 if z > 0 else -1
            beside = [side * other[3] for other in run if other[1] != level]
            is_out = abs(z) > 2
            counts["1-3s"] += abs(z) > 3
            counts["2-2s"] += is_out and max(beside + [side * before.get((level, lot), 0)]) > 2
            counts["R-4s"] += is_out and min(beside + [0]) < -2
            before[level, lot] = z

print(dict(counts))
