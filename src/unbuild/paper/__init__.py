"""The experiments of Slama et al. (2021), sections 6.1 to 6.4."""
