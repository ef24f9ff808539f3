"""What-if studies: sweeps, sensitivity, and a saved network under new conditions."""
