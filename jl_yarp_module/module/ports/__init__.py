"""The module's own ports: RPC commands, input streams and telemetry."""
