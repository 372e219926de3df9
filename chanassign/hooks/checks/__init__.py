"""Ask a strategy, and check what it returns before anything uses it."""
