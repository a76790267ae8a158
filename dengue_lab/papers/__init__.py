"""One module a paper: its citation, model, symbols and scenarios."""
