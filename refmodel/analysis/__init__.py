"""Fixed against float: comparisons, width proofs and sweeps."""
