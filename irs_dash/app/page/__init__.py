"""The dashboard's HTML. The script in assets/widget brings it to life through data attributes."""
