"""What all models share: problem keys, results, pricing, the MIP builder, the Pareto filter."""
