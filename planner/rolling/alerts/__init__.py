"""What needs a person: in the inputs, in the plan, and in commitments."""
