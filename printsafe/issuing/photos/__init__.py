"""Holders' photos, as phones take them."""
