"""A ladder of small changes from the paper's algorithm upwards. It is no part of the verdict."""
