"""What each card of the dashboard computes and shows."""
