"""The parts of running another program: its command line, its processes and its output."""
