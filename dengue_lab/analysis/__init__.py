"""Equilibria, reproduction numbers, stability and bifurcations of a Model."""
