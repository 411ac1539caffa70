"""Foster synthesis and the optimisers."""
