"""A file a command, each with a `run(arguments)`, and what they read from the user."""
