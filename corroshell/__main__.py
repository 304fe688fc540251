from corroshell.cli import main

main()
