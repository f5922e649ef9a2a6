"""A second process that ends torque mode when the module cannot."""
