"""Plants single faults in a core, and counts those that the vectors catch."""
