"""What each rule of a run adds to its objective."""
