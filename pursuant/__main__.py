"""Where both `pursuant` and `python -m pursuant` start."""

from pursuant import crashes


def main() -> None:
    crashes.run("pursuant.cli", "pursuant")


if __name__ == "__main__":
    main()
