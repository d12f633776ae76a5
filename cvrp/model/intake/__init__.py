"""How an `Instance` takes in its values: it checks them, tidies them, and warns of odd ones."""
