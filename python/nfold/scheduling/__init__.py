"""Scheduling on identical machines with setup times."""
