# Rscript evd.R SAMPLES.csv OUT.csv FAMILY
# Fits genextreme or genpareto (above 0) to each row by maximum likelihood, writes scipy's
# parameters, NaN where evd fails, and prints the seconds.
suppressMessages(library(evd))
arguments <- commandArgs(trailingOnly = TRUE)
samples <- as.matrix(read.csv(arguments[1], header = FALSE))

fit <- list(
  genextreme = function(x) fgev(x, std.err = FALSE)$estimate[c(3, 1, 2)] * c(-1, 1, 1),
  genpareto = function(x) c(fpot(x, 0, std.err = FALSE)$estimate, 0)[c(2, 3, 1)]
)[[arguments[3]]]

fit_row <- function(i) tryCatch(fit(as.numeric(samples[i, ])), error = function(e) rep(NaN, 3))
invisible(fit_row(1)) # compile before timing
elapsed <- system.time(fits <- suppressWarnings(lapply(seq_len(nrow(samples)), fit_row)))[["elapsed"]]
write.table(do.call(rbind, fits), arguments[2], sep = ",", na = "NaN", row.names = FALSE, col.names = FALSE)
cat(elapsed, "\n")
