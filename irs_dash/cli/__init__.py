"""The irs-dash command."""
