"""`python -m gnuradio.jscc` is `gr_jscc`."""

from .cli import main

if __name__ == "__main__":
    main()
