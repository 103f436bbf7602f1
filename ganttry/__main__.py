from ganttry.cli import main

main(prog_name="ganttry")
