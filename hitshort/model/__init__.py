"""What passes between the other packages: the problem, its edits and objectives, the options and the result."""
