"""Run the experiment in the folder of this name."""

from accuracy import main

if __name__ == "__main__":
    main()
