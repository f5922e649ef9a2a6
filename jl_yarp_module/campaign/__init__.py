"""Many seeded runs that look for crossings and ringing."""
