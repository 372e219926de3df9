"""The search over links, channels, rates and bearings, on which `joint` and `fit` both run."""
