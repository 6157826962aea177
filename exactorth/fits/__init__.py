"""The one record of a fitted model, and the adapters that fill it. Private."""
