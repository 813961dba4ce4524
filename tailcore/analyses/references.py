"""Sources, as the pages and reports cite them."""

LIU = (
    "Liu, Salibián-Barrera, Zamar and Zidek (2018). Using artificial censoring to improve extreme tail "
    "quantile estimates."
)
BERAN = "Beran and Hall (1993). Interpolated nonparametric prediction intervals and confidence intervals."
