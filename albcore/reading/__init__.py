"""From a user's files, or plain rows, to a run."""
