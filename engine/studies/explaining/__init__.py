"""What the studies share in saying why a number is what it is, and what the other choice would have cost."""
