"""What every step works on: the model, its distances, and tours."""
