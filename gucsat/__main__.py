from gucsat.cli import main

main()
