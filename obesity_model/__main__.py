"""`python -m obesity_model` is the `obesity-model` command."""

import sys

from obesity_model._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
