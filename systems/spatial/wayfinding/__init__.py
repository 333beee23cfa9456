"""What can be seen from where, for people who must find their way without a map."""
