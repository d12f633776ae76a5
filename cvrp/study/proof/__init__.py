"""The proof that greedy cutting gives no optimum of three of the paper's instances.

`find` makes a certificate, `check` verifies one, and `certificates` holds the stored ones.
"""
