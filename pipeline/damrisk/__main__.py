"""`python -m damrisk`, for when the command is not on the PATH."""

from damrisk.cli import main

if __name__ == "__main__":
    main()
