"""The closed loop: a population, sampled data, the same rules as `assess`, and performance statistics."""
