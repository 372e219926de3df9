"""Files in and out: networks, plans, graphs and settings."""
