"""The linear relaxation of the problem: the master program, and the cutting planes that bound it in a box."""
