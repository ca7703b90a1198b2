# The everyday study in R's SimDesign: Rscript simdesign.R CORES OUTPUT.csv
# It writes each statistic's mean and standard deviation, and prints the seconds of runSimulation.
suppressPackageStartupMessages({
  library(SimDesign)
  library(lmom)
})
arguments <- commandArgs(trailingOnly = TRUE)

generate <- function(condition, fixed_objects) rt(condition$n, condition$df)

analyse <- function(condition, dat, fixed_objects) {
  centre <- median(dat)
  distances <- abs(dat - centre)
  ratios <- samlmu(dat)
  c(
    median = centre,
    phi2 = median(distances),
    gamma3 = (mean(dat) - centre) / mean(distances),
    tau3 = ratios[["t_3"]],
    tau4 = ratios[["t_4"]]
  )
}

summarise <- function(condition, results, fixed_objects) {
  c(mean = colMeans(results), sd = apply(results, 2, sd))
}

seconds <- system.time(
  result <- runSimulation(
    createDesign(df = c(2, 3), n = c(25, 100)),
    replications = 10000,
    generate = generate, analyse = analyse, summarise = summarise,
    packages = "lmom", parallel = TRUE, ncores = as.integer(arguments[1]),
    seed = 1:4, save = FALSE, verbose = FALSE
  )
)[["elapsed"]]
write.csv(as.data.frame(result), arguments[2], row.names = FALSE)
cat(seconds, "\n")
