"""What plugins say about a line, and the classes through which they say it."""
