import sys

from mcmhd.cli import main

sys.exit(main())
