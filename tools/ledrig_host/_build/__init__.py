"""From a board file to the files that go on a board."""
