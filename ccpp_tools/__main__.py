"""`python -m ccpp_tools` is the same as `ccpp-tools`."""

from ccpp_tools.cli import main

if __name__ == "__main__":
    main()
