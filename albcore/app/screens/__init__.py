"""The screens around the board, in NiceGUI."""
