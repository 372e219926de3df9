"""Generated scenarios, comparisons of methods, and the reproduction of the paper."""
