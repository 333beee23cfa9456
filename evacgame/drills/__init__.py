"""Training drills: judging their goals, and remembering a trainee's progress."""
