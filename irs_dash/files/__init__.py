"""Reading channels; saving scenarios and results."""
