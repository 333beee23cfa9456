"""Who is in a level's crowds, and where each person starts."""
