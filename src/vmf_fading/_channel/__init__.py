"""What a channel is: its parameters, their checks and warnings, and the work that a call takes."""
