"""Benchmarks. Each module prints Markdown tables; ``make bench`` runs them all."""
