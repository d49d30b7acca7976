"""Dar, Feder, Mecozzi and Shtaif (2014): its links, its printed values and its five figures."""
