"""The physics: rigid bodies, drives and pushes."""
