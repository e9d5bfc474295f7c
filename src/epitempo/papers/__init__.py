"""The figures and claims of each paper, one package a file of config/papers."""
