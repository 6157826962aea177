"""Scripts that write the reference tables and reproduce the papers. Run them as `python -m tables.NAME`."""
