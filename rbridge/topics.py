"""The public functions, by what people come for. R's index and the site's reference both follow it."""

from collections.abc import Mapping

TOPICS: Mapping[str, Mapping[str, str]] = {
    "Make a table": {
        "Critical values": "critical_table table_families format_table Table",
    },
    "Verify a number": {
        "A printed table": "verify_table",
        "Normal and t probabilities": "box_probability orthant_probability MaxT",
        "Chi-bar-square weights": "chibar_weights level_probabilities semidefinite_weights kodde_palm_bounds Weights",
        "Null laws": "ChiBarSquare TwoSidedChiBarSquare FBar EBarSquare OrthantSign Hodges sign_null",
    },
    "Run a test": {
        "A trial with several endpoints": "min_test max_t_test lauter_test obrien_test closed_test",
        "Several arms": "contrast_test williams_test",
        "Fitted models": "cone_test variance_component_test goric bayes_factors combine_evidence",
        "Some endpoint is better": (
            "sign_test bootstrap_test chibar_test wang_mcdermott_test sen_tsai_test perlman_test perlman_wu_test "
            "follmann_test tang_test"
        ),
        "Every endpoint is better": "modified_bootstrap_test intersection_union_test intersection_union_pvalues",
        "Any change": "hotelling_test hodges_test blumen_test",
        "Results and pictures": (
            "TestResult forest_plot null_law sign_scatter goric_weights posterior_probabilities panels"
        ),
        "Data, progress and errors": (
            "diabetes report_progress ExactorthError InputError LimitError PrecisionError ExactorthWarning"
        ),
    },
    "Plan a study": {
        "Sample sizes": "coprimary_sample_size contrast_sample_size chibar_sample_size intersection_union_sample_size",
        "Exact power": "coprimary_power contrast_power chibar_power intersection_union_power",
        "Simulated power": "simulate_power draw_sample",
        "Pictures of power": (
            "coprimary_sample_size_curve coprimary_power_curve chibar_sample_size_curve chibar_power_curve "
            "power_curves rejection_regions"
        ),
    },
}

KNOWN_AS: Mapping[str, str] = {
    "cone_test": "Bartholomew, Kudo, Wolak, Kodde and Palm, Cox and Shi, order restrictions",
    "chibar_test": "Kudo, Yeh",
    "contrast_test": "Dunnett, Tukey, Williams, Marcus, multiple comparisons",
    "min_test": "TOST, equivalence, non-inferiority, co-primary endpoints",
    "max_t_test": "Westfall and Young",
    "box_probability": "pmvnorm, pmvt",
    "critical_table": "Dunnett, Tukey, Williams, Bartholomew, studentised range",
    "bayes_factors": "bain",
    "variance_component_test": "Self and Liang, Stram and Lee",
}
"""Other names under which R's help.search finds a function."""
