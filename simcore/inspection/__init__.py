"""What follows from snapshots: forces, stress, the Hessian, and changes between two of them."""
