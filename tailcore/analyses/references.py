"""Sources, as the pages and reports cite them."""

LIU = (
    "Liu, Salibián-Barrera, Zamar and Zidek (2018). Using artificial censoring to improve extreme tail "
    "quantile estimates."
)
