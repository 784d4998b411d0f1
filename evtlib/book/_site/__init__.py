"""From executed chapters to the published site and its PDF. Nothing here runs in a notebook."""
