"""Matrix-analytic methods for structured Markov chains."""
