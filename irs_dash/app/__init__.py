"""The dashboard widget."""
