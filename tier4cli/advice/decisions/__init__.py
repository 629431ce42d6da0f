"""What follows from the record of decisions: the years that each stands for, what it hands on, and its review."""
