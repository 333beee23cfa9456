from evacgame.cli import main

main()
