"""What an operator sees and decides."""
