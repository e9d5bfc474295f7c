rule table:
    """Write the numbers behind a figure, a study or a paper's claims."""
    input:
        pipeline.inputs("table"),
    output:
        multiext("results/{name}", ".csv", ".md", ".tex"),
    log:
        "results/logs/table/{name}.log",
    wildcard_constraints:
        name=pipeline.names("table"),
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
        "exec {params.command:q} table {wildcards.name:q} > {log:q} 2>&1"
