from jtmprog.cli import main

main()
