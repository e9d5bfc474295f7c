rule claims:
    """Give each of a paper's claims its verdict."""
    input:
        pipeline.inputs("claims"),
    output:
        "results/{name}/claims.parquet",
    log:
        "results/logs/claims/{name}.log",
    wildcard_constraints:
        name=pipeline.names("claims"),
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
        "exec {params.command:q} claims {wildcards.name:q} > {log:q} 2>&1"


rule gather:
    """Put every paper's claims in one table."""
    input:
        pipeline.inputs("gather"),
    output:
        "results/{name}.parquet",
    log:
        "results/logs/gather/{name}.log",
    wildcard_constraints:
        name=pipeline.names("gather"),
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
        "exec {params.command:q} gather {wildcards.name:q} > {log:q} 2>&1"
