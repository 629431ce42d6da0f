"""Growth, selectivity, recruitment, catch equations and projection: arrays in, arrays out."""
