"""From the tables of a problem file to the engine's problem, naming the place of every fault."""
