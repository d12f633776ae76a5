"""A reader's own algorithm: finding it, carrying it to a notebook, and noticing edits to it."""
