# yaml-language-server: $schema=study.schema.json
title: Does a late response bring waves?
description: People cut their contacts as cases rise, but only after a delay.
question: trajectory              # stability and switches tell at which delays the waves last

parameters:
  birth: 0.004                    # per day, as a share of the population
  death: 0.004
  recovery: 0.4
  transmission: 1.01
  sensitivity: 10
  initial_susceptible: 0.45
  initial_infected: 0.005
  until: 1500
  step: 2

grid:
  delay: [10, 45]

figures:                          # a line for each delay
  - {x: time, y: infected, x_label: Time (days), y_label: Share infected}
