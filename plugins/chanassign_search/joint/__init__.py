"""The search that chooses links, channels, rates and bearings together."""
