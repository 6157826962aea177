## critical_table
critical_table("two-sided", k = 2:3, alpha = c(0.05, 0.01), digits = 20)
critical_table("order", shape = c(2, 3), alpha = 0.05, prove = TRUE)

## format_table
dunnett <- critical_table("dunnett",
  k = 1:3, df = c(10, Inf), alpha = 0.05, decimals = 3
)
cat(format_table(dunnett))
cat(format_table(dunnett, "latex", across = "df", fragment = TRUE))

## table_families
names(table_families())

## verify_table
printed <- data.frame(k = 2, alpha = 0.05, critical_value = "5.530868")
verify_table("two-sided", printed)
