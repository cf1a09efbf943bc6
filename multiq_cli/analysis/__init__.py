"""One antenna's Q and band: the result that most commands share, and the commands that give no more."""
