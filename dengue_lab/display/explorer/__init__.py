"""The slider panel: its controls, the frame that they ask for, and its picture."""
