"""Channel models: ideal, multipath, coupled dipoles and the method of moments."""
