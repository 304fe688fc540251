"""Running an input from start to finish: solve, record, write, draw."""
