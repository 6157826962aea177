"""One reader for the files that users hand to the command line and the verifier. Private."""
