# yaml-language-server: $schema=study.schema.json
title: When does it die out?
question: extinction

parameters:
  transmission: 0.6
  recovery: 0.4
  season: {shape: cosine, period: 365}

scenarios:                        # points that are no product; a CSV file with these columns will do too
  - {population: 100}
  - {population: 400}

grid:                             # crossed with each scenario
  season.amplitude: [0, 0.1, 0.2, 0.3, 0.4]

figures:
  - {x: season.amplitude, y: log_mean_time, by: population, y_label: "ln(mean days to extinction)"}
