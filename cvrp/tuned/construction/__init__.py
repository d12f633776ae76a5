"""First solutions, built without any search."""
