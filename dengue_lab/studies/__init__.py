"""Uncertainty, optimal control, case files and fitting."""
