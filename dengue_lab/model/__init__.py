"""Text to SymPy, the Model and its flows, and parameter values. Imports nothing else of ours."""
