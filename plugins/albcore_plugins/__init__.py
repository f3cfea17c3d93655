"""The rules, filters, readers and reports that ship with albcore. They use its public API alone."""
