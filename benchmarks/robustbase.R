# Rscript robustbase.R SAMPLES.csv OUT.csv
# Writes Qn and Sn of each row, with no correction for small samples, and prints the least CPU
# seconds of three runs. On Debian, the package is r-cran-robustbase.
suppressMessages(library(robustbase))
arguments <- commandArgs(trailingOnly = TRUE)
samples <- unname(t(as.matrix(read.csv(arguments[1], header = FALSE))))

scales_of <- function(i) {
  x <- samples[, i]
  c(Qn(x, finite.corr = FALSE), Sn(x, finite.corr = FALSE))
}
seconds <- Inf
for (run in 1:3) {
  used <- system.time(scales <- vapply(seq_len(ncol(samples)), scales_of, numeric(2)))
  seconds <- min(seconds, used[["user.self"]] + used[["sys.self"]])
}
write.table(t(scales), arguments[2], sep = ",", row.names = FALSE, col.names = FALSE)
cat(seconds, "\n")
