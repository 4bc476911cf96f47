//! Offline strip, bin and vector packing with proved ratios, lower bounds and a strong search.
