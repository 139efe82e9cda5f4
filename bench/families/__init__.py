"""Seeded families of instances, for the benchmarks and the tests."""
