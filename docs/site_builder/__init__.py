"""The Sphinx extensions that turn `docs/` into a site.

The pages in `docs/` are plain Markdown, so that they read well in a repository browser. Whatever
only Sphinx understands is added here, during the build. Read the files in this order:

    pages             Writes the generated pages into `docs/reference/`, and adds the navigation.
    links             Points links that leave `docs/` at pages of the site.
    public_api        Lists the public names and their members. The tests use it too.
    api_reference     Makes a reference page from each section of `api.md`.
    catalog           Makes the pages of strategies from the registry, and of commands from the CLI.
    cross_references  Links a public name in backticks to its entry in the reference.
    mathml            Renders equations during the build, so that they need no script or network.
"""
