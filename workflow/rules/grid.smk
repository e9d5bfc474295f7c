rule grid:
    """Expand a study into points, and read the files that it names."""
    input:
        pipeline.inputs("grid"),
    output:
        "results/{name}/grid.parquet",
    log:
        "results/logs/grid/{name}.log",
    wildcard_constraints:
        name=pipeline.names("grid"),
    priority: 2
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
        "exec {params.command:q} grid {wildcards.name:q} > {log:q} 2>&1"
