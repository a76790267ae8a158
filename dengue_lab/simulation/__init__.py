"""Solving a Model in time."""
