"""`python -m nhdash` is the `nhdash` command."""

from nhdash.cli import main

if __name__ == "__main__":
    main()
