# Writes the R files beside it. All of their data are made up. Run it in this folder: Rscript make.R
library(data.table)

# The worked example of tests/logbooks.py.
shots <- data.frame(
  Date = as.Date(paste0(rep(2001:2003, c(5, 7, 6)), "-01-01")),
  Vessel = factor(rep(c("A", "B", "A", "B", "C", "B", "C"), c(3, 2, 3, 2, 2, 2, 4)), c("C", "B", "A")),
  Catch = c(100, 120, 0, 200, 0, 60, 0, 0, 150, 160, 360, 0, 80, 0, 180, 200, 140, 0),
  Effort = c(2L, 3L, 2L, 2L, 1L, 2L, 2L, 3L, 3L, 2L, 3L, 2L, 2L, 2L, 3L, 2L, 2L, 4L)
)
saveRDS(shots, "shots.rds")
saveRDS(shots, "shots_as_text.rds", ascii = TRUE, compress = FALSE)
save(shots, file = "shots_version_2.rda", version = 2, compress = "bzip2")

annual <- data.frame(Catch = c(100, 100, 80, 60), CPUE = c(2, 2, 1.5, 1), row.names = 2001:2004 + 0.0)
saveRDS(annual, "annual.rds")

latin <- "Sj\xf6fn"
Encoding(latin) <- "latin1"
kinds <- data.table(
  text = c(latin, NA, "M\u0101ori"),
  factor = factor(c("b", NA, "a")),
  years = factor(c(2002, 2001, 2002)),
  logical = c(TRUE, NA, FALSE),
  whole = c(1L, NA, 3L),
  long = bit64::as.integer64(c("12345678901234567", NA, "5")),
  idate = as.IDate(c("2021-05-30", NA, "1969-12-31")),
  hobart = as.POSIXct(c("2021-01-01 00:30", NA, "2021-07-01 00:30"), tz = "Australia/Hobart"),
  hours = as.difftime(c(1.5, NA, 2), units = "hours"),
  list = list(1, "a", 2:3)
)
compact <- list(descending = 2003:2001, deferred = as.character(c(100000L, NA, 7L)))
kinds <- structure(c(compact, kinds), class = class(kinds), row.names = c(NA, -3L))
saveRDS(kinds, "kinds.rds")

earlier <- transform(shots[1:12, ], Zone = 10)
results <- list(fleet = data.frame(Vessel = c("A", "B"), Length = c(20, 25)), more = list(earlier))
fit <- lm(Catch ~ Effort, shots)
bytes <- structure(as.raw(1:3), names = c("a", "b", "c"))
in_base <- compiler::cmpfun(function(x, y = sum(x)) { stop("This must never be run"); lapply(x, function(z) -y) })
environment(in_base) <- .BaseNamespaceEnv
package <- as.environment("package:stats")
counting <- 1:2e9
shots <- as.data.table(shots)
suppressWarnings(save(fit, bytes, in_base, package, counting, shots, results, file = "workspace.RData", compress = "xz"))
save(bytes, counting, file = "no_table.rda")
