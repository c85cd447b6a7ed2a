"""Run the experiment in the folder of this name."""

from outliers import main

if __name__ == "__main__":
    main()
