"""The link: parameters, channels and the gain table."""
