from epiweave.cli import main

main(prog_name="epiweave")
