"""The line editor: a board in the browser, with the checker and the solver behind it."""
