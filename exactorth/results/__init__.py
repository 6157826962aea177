"""What the functions return, and how it is laid out and written. Private."""
