import sys

from openbell.cli import main

sys.exit(main())
