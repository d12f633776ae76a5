"""The study: what is run, running it, and analysing, proving, timing and verifying the results."""
