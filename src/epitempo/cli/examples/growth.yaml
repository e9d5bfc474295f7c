# yaml-language-server: $schema=study.schema.json
# Run with: epitempo run growth.yaml. The answers go to results/growth/. Times are in days throughout.
title: How fast does it grow?
description: An influenza-like illness in two regions. The interval and the seasons are made up.
question: growth

parameters:                       # what every point shares; see epitempo solve growth --help
  interval:
    shape: table
    file: serial_interval.csv     # relative to this file; CSV, TSV, xlsx or Parquet
  season:
    shape: steps                  # or smooth, for a curve through the months
    period: 365
    file: seasons.csv

grid:                             # every combination is a point
  season.column: [north, south]
  mean_r0: {from: 0.9, to: 1.5, count: 13}

figures:
  - {x: mean_r0, y: growth_rate, by: season.column, x_label: Mean R0, y_label: Growth rate (per day)}
