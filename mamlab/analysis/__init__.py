"""What G and R say about a chain, and simulations to hold that against."""
