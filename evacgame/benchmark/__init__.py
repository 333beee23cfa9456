"""`evacgame bench` measures speed and memory, and compares with JuPedSim and bare pymunk."""
