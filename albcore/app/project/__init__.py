"""A project: a folder of ordinary files, with a history of every edit."""
