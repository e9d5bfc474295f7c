rule report:
    """Write the page that shows everything."""
    input:
        pipeline.inputs("report"),
    output:
        "results/{name}.html",
    log:
        "results/logs/report/{name}.log",
    wildcard_constraints:
        name=pipeline.names("report"),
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
        "exec {params.command:q} report {wildcards.name:q} > {log:q} 2>&1"


rule manifest:
    """List every file with its hash and what made it."""
    input:
        pipeline.inputs("manifest"),
    output:
        "results/{name}.json",
    log:
        "results/logs/manifest/{name}.log",
    wildcard_constraints:
        name=pipeline.names("manifest"),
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
        "exec {params.command:q} manifest {wildcards.name:q} > {log:q} 2>&1"


rule verdict:
    """Fail if a point, claim or figure did. It comes last, so that the report can show why."""
    input:
        pipeline.inputs("verdict"),
    output:
        touch("results/.work/verdicts/{name}"),
    log:
        "results/logs/verdict/{name}.log",
    wildcard_constraints:
        name=pipeline.names("verdict"),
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
        "exec {params.command:q} verdict {wildcards.name:q} > {log:q}"
