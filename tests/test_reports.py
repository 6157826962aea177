"""How a result reads, in Python and in R."""

import itertools
import re
import sys

import numpy as np
import pytest

import exactorth as eo

X, Y = [[1, 2], [3, 5], [2, 2], [4, 1]], [[2, 1], [4, 1], [3, 3]]


@pytest.fixture(scope="module")
def long_order():
    estimate = {f"dose{i}": np.sin(i) + i / 20 for i in range(1, 52)}
    return eo.cone_test(estimate, np.eye(51), " < ".join(estimate), asymptotic=True)


def test_a_report_leads_with_what_a_reader_came_for(long_order):
    lines = str(long_order).splitlines()
    assert re.findall(r"(?m)^([\w-]+):", str(long_order))[:4] == ["null", "alternative", "statistic", "p-value"]
    assert len(lines) < 35 and "45 more in null_hypothesis" in str(long_order)
    assert long_order.null_hypothesis.count("=") == 50


@pytest.mark.parametrize("length", range(18, 30))
def test_no_line_ends_inside_a_constraint(length):
    names = [letter * length for letter in "abcde"]
    report = str(eo.cone_test(dict(zip(names, [1, 3, 2, 5, 4], strict=True)), np.eye(5), " < ".join(names)))
    assert all(f"{high} - {low} >= 0" in report for low, high in itertools.pairwise(names))


def test_a_rough_pvalue_prints_few_digits_and_keeps_them_all(long_order):
    assert f"p-value:     {long_order.pvalue:.3g} (asymptotic)" in str(long_order)
    assert len(str(long_order.precise_pvalue)) > 15
    asked = eo.cone_test([1, 2], np.eye(2), np.eye(2), asymptotic=True, digits=25)
    assert str(asked.precise_pvalue) in str(asked)


@pytest.mark.parametrize(
    ("options", "claim"),
    [
        ({"y": Y, "mu": [-0.5, -9]}, "non-inferiority"),
        ({"y": Y, "mu": [0.5, 9], "direction": -1}, "non-inferiority"),
        ({"y": Y, "mu": [0.5, -9]}, "an improvement beyond the margin"),
        ({"y": Y, "mu": [0, -9]}, "an improvement"),
        ({"mu": [2, -9]}, "an improvement"),
    ],
)
def test_a_failure_names_the_claim_that_failed(options, claim):
    assert f"Failed to show {claim} at alpha = 0.05: column 1." in eo.min_test(X, **options).notes


def test_a_plan_states_its_level_once_and_only_at_the_prompt(monkeypatch, capsys):
    typed = "n = eo.coprimary_sample_size([0.47, 0.48], 0.5); eo.chibar_power([1], [[1]], alpha=0.1)"
    prompt = {"__name__": "__main__", "eo": eo}
    monkeypatch.delattr(sys, "ps1", raising=False)
    exec(typed, prompt)
    assert capsys.readouterr().err == ""
    monkeypatch.setattr(sys, "ps1", ">>> ", raising=False)
    exec(f"{typed}; {typed}", prompt)
    assert capsys.readouterr().err == "coprimary_sample_size: one-sided, alpha = 0.025\n"
    assert type(prompt["n"]) is int
    exec("eo.contrast_power(5, [0, 1])", prompt)
    assert capsys.readouterr().err == "contrast_power: two-sided, alpha = 0.05\n"


def test_the_methods_of_r(run_r):
    run_r("""
    trial <- min_test(cbind(mpg, hp) ~ am, data = mtcars, mu = c(-3, -10))
    student <- function(level) t.test(hp ~ am, mtcars, alternative = "greater", var.equal = TRUE, conf.level = level)
    near <- function(x, y) isTRUE(all.equal(as.vector(x), as.vector(y), tolerance = 1e-12))
    refuses <- function(call, cause) grepl(cause, tryCatch(call, error = conditionMessage))
    order <- cone_test(setNames(sin(1:30), paste0("b", 1:30)), diag(30), paste0("b", 1:30, collapse = " < "))
    lines <- function(x) capture.output(print(x))
    stopifnot(
      near(confint(trial)["hp", ], student(0.95)$conf.int),
      near(confint(trial, "hp", level = 0.99), student(0.99)$conf.int),
      near(broom::tidy(trial, conf.int = TRUE, conf.level = 0.9)$conf.low[2], student(0.9)$conf.int[1]),
      !"conf.low" %in% names(broom::tidy(trial, conf.int = FALSE)),
      nrow(broom::glance(trial)) == 1, broom::glance(trial)$p.value == trial$p.value,
      identical(as.data.frame(trial)$endpoint, c("mpg", "hp")), identical(class(as.data.frame(trial)), "data.frame"),
      near(as.data.frame(order)$free, sin(1:30)), nrow(as.data.frame(sign_test(1:5))) == 1,
      refuses(confint(order), "no confidence intervals"), refuses(confint(trial, "wt"), "among mpg, hp"),
      any(grepl("more in summary", lines(order))), !any(grepl("b16 - b15 = 0", lines(order))),
      any(grepl("b16 - b15 = 0", lines(summary(order))))
    )
    for (weigh in list(goric, bayes_factors)) {
      table <- weigh(lm(weight ~ 0 + group, PlantGrowth), c(down = "grouptrt1 > groupctrl > grouptrt2"))
      stopifnot(
        identical(broom::tidy(table)$hypothesis, c("down", "complement")),
        identical(broom::glance(table)$hypothesis, "complement"), refuses(confint(table), "no confidence intervals"),
        grepl("no confidence intervals", tryCatch(broom::tidy(table, conf.int = TRUE), warning = conditionMessage))
      )
    }
    # A picture of several panels takes one cell of the user's layout, or one for each, and leaves the layout alone.
    pdf(NULL)
    par(mfrow = c(2, 3))
    plot(trial)
    stopifnot(par("mfg") == c(1, 1, 2, 3))
    cells <- length(rejection_regions(c(5, 9)))
    plot(order, which = "pvalues")
    stopifnot(par("mfrow") == c(2, 3), 3 * (par("mfg")[1] - 1) + par("mfg")[2] == cells + 2)
    fit <- lm(breaks ~ tension, warpbreaks)
    stopifnot(plot(contrast_test(fit))[[1]]$xlabel == "estimate (fit)")
    stopifnot(plot(with(cars, min_test(dist, speed)))[[1]]$xlabel == "dist minus speed")
    """)
