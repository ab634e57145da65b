"""cachenet-report. Only its command line is a stable interface."""
