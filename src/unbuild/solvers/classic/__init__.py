"""Branch-and-price for classic lot sizing: certain lead times, and products that share nothing but work centres."""
