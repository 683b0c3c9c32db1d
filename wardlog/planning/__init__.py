"""Runs a job to its answers: stages, deepening, merging and the choice of engine."""
