"""Run the experiment in the folder of this name."""

from filtrations import main

if __name__ == "__main__":
    main()
