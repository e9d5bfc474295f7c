"""One package a model. A model knows nothing of Snakemake, Parquet or plots."""
