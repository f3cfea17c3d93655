"""The engines. They see whole numbers and the vocabulary, never a plugin's name."""
