"""A function that takes a group of options documents each of them."""

import attrs

from chanassign.options import option, takes


@attrs.frozen(slots=False)
class Group:
    site: str
    seed: int = option(0, "--seed N", int, "Method", "The seed.", in_python="An int.")
    jobs: int = option(1, "--jobs N", int, "Method", "The workers.")


def test_options_join_the_arguments_that_the_docstring_describes():
    @takes(Group)
    def function(options):
        """Do something.

        Args:
            site: A site.
            jobs: Written
                by hand.

        Returns:
            Nothing.
        """

    assert function.__doc__ == (
        "Do something.\n\nArgs:\n    site: A site.\n    jobs: Written\n        by hand.\n"
        "    seed: The seed. An int.\n\nReturns:\n    Nothing."
    )


def test_a_docstring_without_arguments_gets_them_before_its_other_sections():
    @takes(Group)
    def function(options):
        """Do something.

        Raises:
            InputError: Always.
        """

    assert function.__doc__ == (
        "Do something.\n\nArgs:\n    seed: The seed. An int.\n    jobs: The workers.\n\n"
        "Raises:\n    InputError: Always."
    )
