"""One line, solved at many cycle times."""
