"""python -m nfold"""

import sys

from nfold.cli import main

if __name__ == "__main__":
    sys.exit(main())
