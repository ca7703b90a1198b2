# Rscript fitdistrplus.R SAMPLES.csv OUT.csv CORES METHOD...
# Fits a Cauchy to each row, writes location and scale for each method, and prints the seconds.
suppressMessages(library(fitdistrplus))
arguments <- commandArgs(trailingOnly = TRUE)
samples <- as.matrix(read.csv(arguments[1], header = FALSE))

methods <- list(
  mle = function(x) fitdist(x, "cauchy")$estimate,
  medad = function(x) c(median(x), mad(x, constant = 1)),
  quantile = function(x) c(median(x), IQR(x) / 2),
  mgof = function(x) fitdist(x, "cauchy", method = "mge", gof = "AD")$estimate
)[arguments[-(1:3)]]

fit_row <- function(i) unlist(lapply(methods, function(method) method(as.numeric(samples[i, ]))))
invisible(fit_row(1)) # compile before timing
elapsed <- system.time(
  fits <- parallel::mclapply(seq_len(nrow(samples)), fit_row, mc.cores = as.integer(arguments[3]))
)[["elapsed"]]
write.table(do.call(rbind, fits), arguments[2], sep = ",", row.names = FALSE, col.names = FALSE)
cat(elapsed, "\n")
