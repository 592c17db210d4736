"""A signed seal, judged with only its issuer's public key."""
