"""A reader's own algorithm: finding its files, running it afresh, and noticing edits to it."""
