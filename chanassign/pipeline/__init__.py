"""The orchestrator. It calls the chosen strategies in order, and holds none of its own."""
