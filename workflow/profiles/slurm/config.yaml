# Partition, account and limits are set in config/config.yaml, under slurm.
executor: slurm
jobs: 50
# A job that runs out of time or memory gets twice as much on each attempt.
retries: 3
# sacct hangs where there is no accounting; squeue works everywhere.
slurm-status-command: squeue
slurm-init-seconds-before-status-checks: 2
seconds-between-status-checks: 2
slurm-logdir: results/logs/slurm
# Files may take this many seconds to show on a shared file system.
latency-wait: 60
