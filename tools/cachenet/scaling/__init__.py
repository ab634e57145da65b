"""cachenet-scaling. Only its command line is a stable interface."""
