"""A result in a few plain sentences, worked out by rule. `composing.synopsis_of` is the way in."""
