"""`python -m exactorth` is the `exactorth` command."""

from exactorth.cli.main import main

if __name__ == "__main__":
    main()
