"""What the game's buttons and keys do, in the groups that the toolbar and the help show."""
