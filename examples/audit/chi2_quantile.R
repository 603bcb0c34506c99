# relproof audit chi2.quantile --command 'Rscript examples/audit/chi2_quantile.R' p=0.001..0.999
points <- read.csv(file("stdin"))
writeLines(sprintf("%.17g", qchisq(points$p, points$df)))
