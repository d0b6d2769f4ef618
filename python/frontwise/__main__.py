"""`python -m frontwise` is the `frontwise` command."""

import sys

from frontwise._cli import main

sys.exit(main())
