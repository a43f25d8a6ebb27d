"""The sections of the Iterations page."""
