"""The claims ledger and the exercise checks."""
