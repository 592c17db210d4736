"""`python -m printsafe`."""

from printsafe.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
