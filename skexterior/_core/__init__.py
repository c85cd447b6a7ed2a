"""The mathematics: arrays in, arrays out, with the input already checked."""
