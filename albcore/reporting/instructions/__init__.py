"""The pages that hang at the line, one for each operator."""
