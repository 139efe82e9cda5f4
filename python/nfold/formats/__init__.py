"""Reading and writing files. On bad input, every reader raises InputError and nothing else."""
