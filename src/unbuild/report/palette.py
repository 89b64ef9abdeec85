"""Colours that stay apart without telling red from green (Okabe and Ito's set)."""

BLUE, ORANGE, SKY, PURPLE, VERMILION = "#0072B2", "#E69F00", "#56B4E9", "#CC79A7", "#D55E00"
INK, GREY, PALE = "#1F2933", "#7B8794", "#E4E7EB"
SERIES = (BLUE, ORANGE, SKY, PURPLE, GREY, VERMILION)
