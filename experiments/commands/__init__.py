"""How every command reads its flags, and how it fails."""
