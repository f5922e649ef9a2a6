"""The robot's boards served again under another name, with the guard behind them. See docs/stand-in.md.

Clients talk only to a process of its own, `server/`, so that nothing they do can hold up the control thread.
"""
