"""Improving one tour: the moves, and the annealing that accepts or undoes them."""
