# One failed job leaves the others to finish.
keep-going: true
# Jobs are small and many; an integer program for each round would take longer than they do.
scheduler: greedy
