"""The memory of harmonies: filling it, crossing its members, and updating it."""
