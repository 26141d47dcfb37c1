// The baseline of the start-up measurement: a program that does nothing.
