"""The control boards' firmware and wire protocol."""
