"""The figures that people cite: `claims` states each one, and `afresh` finds it again."""
