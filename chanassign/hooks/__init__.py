"""How strategies are declared, found, named and called."""
