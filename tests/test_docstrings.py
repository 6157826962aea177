"""Shared arguments are filled in, and nothing that a docstring says is lost."""

from exactorth.docstrings import with_shared_parameters


def test_sections_after_parameters_are_kept():
    @with_shared_parameters
    def function(own, alpha):
        """Summary.

        Parameters
        ----------
        own
            Its text.

        Returns
        -------
        alpha
            Not the argument.

        See Also
        --------
        other
        """

    assert function.__doc__ == (
        "Summary.\n\nParameters\n----------\nown\n    Its text.\nalpha\n    The level of the test.\n\n"
        "Returns\n-------\nalpha\n    Not the argument.\n\nSee Also\n--------\nother\n"
    )


def test_parameters_come_before_the_other_sections():
    @with_shared_parameters
    def function(alpha):
        """Summary.

        Returns
        -------
        float
        """

    assert function.__doc__.index("Parameters") < function.__doc__.index("Returns")
