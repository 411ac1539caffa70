"""The scenario, the loads and the plotted data of the paper. Needs only numpy."""
