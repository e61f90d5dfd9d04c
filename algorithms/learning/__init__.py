"""Network learners, and the parts that they share. Acting and learning run inside one jitted loop."""
