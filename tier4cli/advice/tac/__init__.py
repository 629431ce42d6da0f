"""From an RBC to a TAC: the steps, their account for a reader, and their warnings."""
