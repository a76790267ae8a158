"""Pictures, panels and reports. The only part that imports matplotlib or ipywidgets."""
