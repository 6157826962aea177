"""The sign tests' cells, lines and directions. Private."""
