# These are scripts, which import each other and optional peers. They hold no tests.
collect_ignore_glob = ["*.py"]
