version: 1
question: growth
parameters:
  interval: {shape: table, file: interval.csv}
grid:
  mean_r0: {from: 1, to: 2, count: 3}
