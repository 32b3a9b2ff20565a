"""Gated and lay-flat pipe on the ground below an outlet."""
