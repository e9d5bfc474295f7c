rule figure:
    """Draw one figure from Parquet."""
    input:
        pipeline.inputs("figure"),
    output:
        multiext("results/{name}", ".pdf", ".png"),
    log:
        "results/logs/figure/{name}.log",
    wildcard_constraints:
        name=pipeline.names("figure"),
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
        "exec {params.command:q} figure {wildcards.name:q} > {log:q} 2>&1"
