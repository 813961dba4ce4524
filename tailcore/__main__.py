"""`python -m tailcore` is the `tailcore` command."""

from tailcore.cli.main import main

if __name__ == "__main__":
    main()
