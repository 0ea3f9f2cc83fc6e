"""What a rulebook is, and the rules that venues share."""
