"""Colours that stay apart without telling red from green (Okabe and Ito's set)."""

BLUE, ORANGE, SKY, PURPLE, VERMILION = "#0072B2", "#E69F00", "#56B4E9", "#CC79A7", "#D55E00"
GREEN, YELLOW = "#009E73", "#F0E442"
INK, GREY, PALE = "#1F2933", "#7B8794", "#E4E7EB"
SERIES = (BLUE, ORANGE, SKY, PURPLE, GREY, VERMILION)
COST_COLOURS = {"setup": GREY, "unit": PURPLE, "overtime": BLUE, "holding": SKY, "backlog": ORANGE}
COST_COLOURS |= {"purchase": VERMILION, "scrap": GREEN, "safety": YELLOW, "lost_sales": INK}
# The chance of a shortage, from light to dark: one colour below the first step, and one from each step on.
RISK_STEPS = (0.01, 0.05, 0.2, 0.5, 0.9)
RISK_COLOURS = ("#F1F3F5", "#FEEBC8", "#FDC87D", "#F59E3F", "#B4500B", "#5E2606")
