# yaml-language-server: $schema=../workflow/schemas/config.schema.json
# How a run is carried out. Nothing here changes a result, and every key may be left out.
version: 1

chunk_seconds: 2      # the least expected work in a job
chunks: 48            # the most jobs in a study, unless each would then take over half an hour

slurm:                # for --profile slurm
  partition:          # by default the cluster's own default
  account:            # by default none
  jobs: 50            # the most jobs in the queue at once
  memory_mb: 1000     # on a job's first attempt
  minutes: 10         # on its first attempt, on top of four times its expected cost
  max_memory_mb: 16000
  max_minutes: 1440   # memory and time double with each attempt, up to these
