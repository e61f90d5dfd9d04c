"""What a policy is, with its files and specs."""
