"""Named variants of a case: making one from its changes, recording edits as one, and keeping them up with edits."""
