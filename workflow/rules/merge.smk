rule merge:
    """Join a study's chunks, in the order of its points."""
    input:
        pipeline.inputs("merge"),
    output:
        "results/{name}/data.parquet",
    log:
        "results/logs/merge/{name}.log",
    wildcard_constraints:
        name=pipeline.names("merge"),
    localrule: True
    conda:
        "epitempo"
    threads: 1
    resources:
        mem_mb=1000,
        runtime=10,
    params:
        command=pipeline.command,
    shell:
        "exec {params.command:q} merge {wildcards.name:q} > {log:q} 2>&1"
