"""The Data tab: channel and scenario files in, and the buttons that take results out."""
