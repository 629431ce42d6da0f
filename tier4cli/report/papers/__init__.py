"""What is said: a stock's report, the meeting's paper, a simulation's, and the terminal's summaries."""
