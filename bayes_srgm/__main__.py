"""``python -m bayes_srgm`` is the command ``bayes-srgm``."""

from bayes_srgm.cli import main

if __name__ == "__main__":
    main()
