"""Serving the dashboard and the lessons through Voilà."""
