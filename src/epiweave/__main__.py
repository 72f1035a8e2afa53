import atexit
import gc

from epiweave.cli import main

# The pipeline's jobs start here. Most are short, and would spend a sixth of their time
# searching their imports for garbage, during start-up and again at exit.
gc.set_threshold(500_000)
atexit.register(gc.freeze)

main(prog_name="epiweave")
