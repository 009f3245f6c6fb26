"""`python -m refmodel`."""

from refmodel.cli.main import program

if __name__ == "__main__":
    program()
