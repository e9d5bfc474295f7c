# yaml-language-server: $schema=study.schema.json
title: When does it peak?
question: peak

parameters:
  recovery: 0.4                   # per day
  latent_period: 1                # days; leave it out for SIR
  initial_infected: 10

grid:
  population: {from: 1e4, to: 1e8, count: 9, scale: log}
  transmission: {from: 0.5, to: 1, count: 11}

figures:                          # z makes a heat map
  - {x: population, y: transmission, z: peak_time, y_label: Transmission (per day), z_label: Day of the peak}
