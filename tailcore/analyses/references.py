"""Sources, as the pages and reports cite them."""

LIU = (
    "Liu, Salibián-Barrera, Zamar and Zidek (2018). Using artificial censoring to improve extreme tail "
    "quantile estimates."
)
BERAN = "Beran and Hall (1993). Interpolated nonparametric prediction intervals and confidence intervals."
CABRAS = (
    "Cabras and Castellanos (2011). A Bayesian approach for estimating extreme quantiles under a semiparametric "
    "mixture model."
)
COLES = "Coles (2001). An introduction to statistical modeling of extreme values."
FERRO = "Ferro and Segers (2003). Inference for clusters of extreme values."
MURPHY = "Murphy, Tawn and Varty (2025). Automated threshold selection. doi:10.1080/00401706.2024.2421744."
ESCOBAR = (
    "Escobar-Bach, Goegebeur, Guillou and You (2017). Bias-corrected and robust estimation of the bivariate stable "
    "tail dependence function."
)
FOUGERES = "Fougères, de Haan and Mercadier (2015). Bias correction in multivariate extremes."
BEIRLANT = (
    "Beirlant, Escobar-Bach, Goegebeur and Guillou (2016). Bias-corrected estimation of stable tail dependence "
    "function."
)
BOROWSKA = (
    "Borowska, Hoogerheide, Koopman and van Dijk (2020). Partially censored posterior for robust and efficient risk "
    "evaluation."
)
WANG = "Wang and Wang (2016). Optimally combined estimation for tail quantile regression."
HEFFERNAN = "Heffernan and Tawn (2004). A conditional approach for multivariate extreme values."
