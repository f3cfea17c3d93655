"""The checker. It shares no logic with any engine."""
