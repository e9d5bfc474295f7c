"""One module a Snakemake rule. Each has ``run(job)``, which reads the inputs of a step and writes its outputs."""
