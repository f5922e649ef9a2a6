"""A tick's telemetry, and the files that hold it: their format, writer and reader."""
